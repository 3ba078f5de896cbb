// A mesh with a head, measured so that grooms can be fitted to it or from it. It is immutable, does
// not borrow the mesh, and holds everything in head space.
#ifndef GROOMD_PIPELINE_WEAR_WEARER_H
#define GROOMD_PIPELINE_WEAR_WEARER_H

#include "pipeline/wear/body_field.h"
#include "pipeline/wear/head.h"
#include "pipeline/wear/headwear.h"

struct wearer {
    struct head head;
    struct space space; // head space, in the mesh's coordinates
    vec3s landmarks[LANDMARK_COUNT];
    struct bvh skin;          // of the head and neck; a triangle's id is its place in the mesh
    struct body_field body;   // with clothes, but without what is worn on the head
    struct headwear headwear; // hair is tucked under it
    bool has_merged_hair;     // a shell in the skin's own part covers the scalp, and counts as skin
};

// `left_out` has a flag for each part, or is NULL. Returns NULL when it fails.
struct wearer *wearer_create(const struct triangles *mesh, const struct head *head,
                             const bool *left_out, struct failure *failure);
void wearer_destroy(struct wearer *wearer);
size_t wearer_bytes(const struct wearer *wearer);

// Whether a direction from the middle of a head, of length 1, meets the scalp.
static inline bool direction_is_scalp(vec3s direction)
{
    return direction.y > 0.2f + 0.55f * direction.z;
}

// Where the scalp is in a direction from the middle of the head. Fails if it has a hole there.
bool wearer_find_scalp(const struct wearer *wearer, vec3s direction, vec3s *point);

#endif
