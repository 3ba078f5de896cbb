// The hair mesh document, and merge patches of it. docs/api.md is their reference.
#ifndef GROOMD_PROTOCOL_GROOM_DOCUMENT_H
#define GROOMD_PROTOCOL_GROOM_DOCUMENT_H

#include "protocol/limits.h"
#include "protocol/record.h"

// Overwrites `mesh` and `settings`. `mesh` is zero after a failure.
bool groom_document_read(const json_t *document, const struct limits *limits,
                         struct hair_mesh *mesh, struct groom_settings *settings,
                         struct problem *problem);

// Appends the document as text, with a line for each guide and bundle. Reading that text back gives
// exactly the same numbers.
bool groom_document_write(const struct hair_mesh *mesh, const struct groom_settings *settings,
                          struct byte_writer writer);

// Applies the settings in a patch. It also checks that every other field of the patch is known.
bool groom_patch_settings(const json_t *patch, enum asset_kind kind,
                          struct groom_settings *settings, struct problem *problem);

bool groom_patch_has_geometry(const json_t *patch);

// Makes `mesh` by applying the geometry in a patch to `base`. `mesh` is zero after a failure.
bool groom_patch_geometry(const json_t *patch, const struct limits *limits,
                          const struct hair_mesh *base, struct hair_mesh *mesh,
                          struct problem *problem);

#endif
