// Carries hair that was fitted to a mesh at rest into a pose. Each guide moves with the skull, and
// then by as much more as the skin at its root has moved. So a beard follows the jaw, and a brow
// the forehead. Fur on the body moves with the joints under it instead.
#ifndef GROOMD_PIPELINE_POSE_FOLLOW_H
#define GROOMD_PIPELINE_POSE_FOLLOW_H

#include "pipeline/api/asset.h"
#include "pipeline/authoring/bvh.h"
#include "pipeline/pose/pose.h"

// A place on the skin. A root that is far from the skin has no weights, and follows the skull.
struct skin_anchor {
    uint32_t vertices[3];
    float weights[3];
    bool is_on_body;
};

// `groom` is in the mesh's coordinates. `skin` is that of the head, in head space, and its ids are
// the mesh's triangles. Both it and `space` are NULL if there is no head. Gives an anchor for each
// guide or explicit strand, which the caller frees, or NULL for lack of memory.
struct skin_anchor *skin_anchors_find(const struct asset_info *groom, const struct triangles *mesh,
                                      const struct bvh *skin, const struct space *space);

// How far the skin has moved at the anchor, beyond the motion of the head.
vec3s skin_anchor_shift(const struct skin_anchor *anchor, const struct triangles *mesh,
                        const struct posed_mesh *posed);

// Whether the pose moves the groom by enough to be seen.
bool anchors_have_moved(const struct asset_info *groom, const struct skin_anchor *anchors,
                        const struct triangles *mesh, const struct posed_mesh *posed);

// Gives the groom's points in the pose, which the caller frees, or NULL for lack of memory.
float (*follow_pose(const struct asset_info *groom, const struct skin_anchor *anchors,
                    const struct triangles *mesh, const struct posed_mesh *posed))[3];

#endif
