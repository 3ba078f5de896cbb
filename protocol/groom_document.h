// The hair mesh document, and merge patches of it. docs/api.md is their reference.
#ifndef GROOMD_PROTOCOL_GROOM_DOCUMENT_H
#define GROOMD_PROTOCOL_GROOM_DOCUMENT_H

#include "protocol/limits.h"
#include "protocol/record.h"

// Overwrites `mesh` and `settings`. `mesh` is zero after a failure.
bool groom_document_read(const json_t *document, const struct limits *limits,
                         struct hair_mesh *mesh, struct groom_settings *settings,
                         struct problem *problem);

// Appends the text, with a line for each guide and bundle. Reading it gives the same numbers.
bool groom_document_write(const struct hair_mesh *mesh, const struct groom_settings *settings,
                          struct byte_writer writer);

// Applies the part of a patch that is about settings, and checks all of its names.
bool groom_patch_settings(const json_t *patch, enum asset_kind kind,
                          struct groom_settings *settings, struct problem *problem);

bool groom_patch_has_geometry(const json_t *patch);

// Makes `mesh` from `base` and the rest of the patch. `mesh` is zero after a failure.
bool groom_patch_geometry(const json_t *patch, const struct limits *limits,
                          const struct hair_mesh *base, struct hair_mesh *mesh,
                          struct problem *problem);

#endif
