// The arithmetic of a rig: transforms, morphs and linear blend skinning. Readers use it to place a
// mesh as its file stands, and poses use it to move the mesh.
#ifndef GROOMD_PIPELINE_AUTHORING_SKINNING_H
#define GROOMD_PIPELINE_AUTHORING_SKINNING_H

#include "pipeline/api/rig.h"

// An affine transform, stored by columns. Unlike cglm's mat4, it needs no special alignment.
struct affine {
    float m[4][4];
};

#define AFFINE_IDENTITY ((struct affine){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}})

// Takes 16 floats by columns. The last row is taken to be 0, 0, 0, 1.
struct affine affine_load(const void *floats);
// Scales, then rotates by a quaternion (x, y, z, w) of any length, then translates.
struct affine affine_compose(const float translation[3], const float rotation[4],
                             const float scale[3]);
// Applies `second` after `first`.
struct affine affine_multiply(const struct affine *second, const struct affine *first);
// The transform must not be singular.
struct affine affine_invert(const struct affine *transform);
float affine_determinant(const struct affine *transform);

void affine_apply(const struct affine *transform, float point[3]);
// The result is not normalized.
void affine_apply_to_normal(const struct affine *transform, float normal[3]);

// Sets a joint's `local`, and its parts as far as the transform has no shear.
void joint_set_matrix(struct rig_joint *joint, const struct affine *local);

struct affine bones_blend(const struct affine *bones, const struct rig_influence *influences,
                          uint32_t count);
void morph_apply(const struct rig_delta *deltas, size_t count, float weight,
                 struct rig_vertex *vertices);

// Makes a vector of any size a unit vector. One that has no direction becomes zero, and then the
// result is false.
bool direction_normalize(float vector[3]);

#endif
