// What is known about a mesh as an avatar: its head, and its shape for wearing hair. Results that
// are pointers last as long as the holder. Everything here may block, unless the holder only looks.
#ifndef GROOMD_SERVER_ASSETS_AVATAR_H
#define GROOMD_SERVER_ASSETS_AVATAR_H

#include "pipeline/wear/wearer.h"
#include "protocol/record.h"
#include "server/assets/derived_cache.h"

// An asset with its record. Both are borrowed.
struct loaded {
    const struct record *record;
    struct asset *asset;
};

// Starts a key for a kind of value that is derived from an asset.
struct hasher derived_key_start(const char *kind, const struct record *record);

// Seeks the head, and notes the result in the settings.
bool avatar_seek_head(struct mesh_settings *settings, const struct triangles *mesh,
                      struct problem *problem);

// The record's head, or the one that is found if the record knows nothing of it. Its `found_by` is
// HEAD_NONE for a mesh that has none.
const struct head *avatar_head(struct holder *holder, const struct record *record,
                               const struct triangles *mesh, struct problem *problem);

// As avatar_head, but a mesh without one is a PROBLEM_NO_HEAD.
const struct head *avatar_require_head(struct holder *holder, struct loaded mesh,
                                       struct problem *problem);

// `hidden` has a flag for each part, or is NULL. The mesh's own hair is always left out. `key`, if
// it is not NULL, receives a digest that stands for the result.
const struct wearer *avatar_wearer(struct holder *holder, struct loaded mesh, const bool *hidden,
                                   struct digest *key, struct problem *problem);

// Adds the head, the parts and the rig to the mesh's description, and a warning if its hair cannot
// be hidden.
bool avatar_describe(struct holder *holder, const struct record *record,
                     const struct triangles *mesh, json_t *description, struct problem *problem);

#endif
