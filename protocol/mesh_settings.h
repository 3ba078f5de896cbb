// What a mesh's record says of its head and its hair, and the patch that corrects it.
#ifndef GROOMD_PROTOCOL_MESH_SETTINGS_H
#define GROOMD_PROTOCOL_MESH_SETTINGS_H

#include "pipeline/api/source.h"
#include "pipeline/wear/head.h"
#include "protocol/fields.h"

enum { MAX_HAIR_CORRECTIONS = 64 };

struct mesh_settings {
    bool is_head_known; // false for a mesh that is built in, or was stored in format 1
    struct head head;
    // Where the user has overruled the parts' names. Each stands for all parts of that part's name.
    uint32_t correction_count;
    struct hair_correction {
        uint32_t part;
        bool is_hair;
    } corrections[MAX_HAIR_CORRECTIONS];
};

// A flag for each part, which the caller frees. Returns NULL when memory runs out.
bool *mesh_hair_flags(const struct mesh_settings *settings, const struct triangles *mesh);

// These give a description's `head` and `parts`, or NULL when memory runs out.
json_t *head_describe(const struct head *head);
json_t *parts_describe(const struct mesh_settings *settings, const struct triangles *mesh);

// The form in the store. Both fit a field of type FIELD_CUSTOM.
json_t *mesh_settings_write(const void *member);
bool mesh_settings_read(struct reader *reader, const json_t *value, void *member);

// Applies a merge patch to settings whose head is known. Where the head is to be sought again,
// `is_head_known` comes back false.
bool mesh_settings_patch(struct mesh_settings *settings, const struct triangles *mesh,
                         const json_t *patch, struct problem *problem);

#endif
