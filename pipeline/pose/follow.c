#include "pipeline/pose/follow.h"

#include <stdlib.h>

static const float max_root_gap = 0.03f; // in the units of `skin`

static uint32_t guide_count(const struct asset_info *groom)
{
    return groom->hair_mesh ? groom->hair_mesh->guide_count : groom->strands->count;
}

static size_t guide_start(const struct asset_info *groom, uint32_t guide)
{
    return groom->hair_mesh ? (size_t)guide * groom->hair_mesh->layer_count
                            : groom->strands->offsets[guide];
}

static vec3s point_at(const struct asset_info *groom, size_t index)
{
    return vector_of(groom->hair_mesh ? groom->hair_mesh->points[index]
                                      : groom->strands->points[index]);
}

// Each corner's weight is the area of the triangle that the point makes with the other two.
static struct skin_anchor anchor_make(const struct triangles *mesh, const struct space *space,
                                      const struct bvh_hit *hit)
{
    struct skin_anchor anchor;
    vec3s corners[3];
    for (int c = 0; c < 3; c++) {
        anchor.vertices[c] = mesh->indices[3 * (size_t)hit->id + c];
        corners[c] = glms_vec3_sub(
            space_enter(space, vector_of(mesh->vertices[anchor.vertices[c]].position)),
            vector_of(hit->point));
    }
    float sum = 0;
    for (int c = 0; c < 3; c++)
        sum += anchor.weights[c] =
            glms_vec3_norm(glms_vec3_cross(corners[(c + 1) % 3], corners[(c + 2) % 3]));
    for (int c = 0; c < 3; c++)
        anchor.weights[c] = sum > 0 ? anchor.weights[c] / sum : 1.f / 3;
    return anchor;
}

struct skin_anchor *skin_anchors_find(const struct asset_info *groom, const struct triangles *mesh,
                                      const struct bvh *skin, const struct space *space)
{
    struct skin_anchor *anchors = calloc(guide_count(groom), sizeof *anchors);
    for (uint32_t i = 0; anchors && i < guide_count(groom); i++) {
        vec3s root = space_enter(space, point_at(groom, guide_start(groom, i)));
        struct bvh_hit hit;
        if (bvh_closest(skin, root.raw, max_root_gap, &hit))
            anchors[i] = anchor_make(mesh, space, &hit);
    }
    return anchors;
}

vec3s skin_anchor_shift(const struct skin_anchor *anchor, const struct triangles *mesh,
                        const struct posed_mesh *posed)
{
    vec3s shift = xyz(0, 0, 0);
    for (int c = 0; posed->positions && c < 3; c++) {
        vec3s carried = vector_of(mesh->vertices[anchor->vertices[c]].position);
        affine_apply(&posed->head_motion, carried.raw);
        shift = point_moved(
            shift, glms_vec3_sub(vector_of(posed->positions[anchor->vertices[c]]), carried),
            anchor->weights[c]);
    }
    return shift;
}

float (*follow_pose(const struct asset_info *groom, const struct skin_anchor *anchors,
                    const struct triangles *mesh, const struct posed_mesh *posed))[3]
{
    uint32_t count = guide_count(groom);
    float(*points)[3] = calloc(guide_start(groom, count), sizeof *points);
    for (uint32_t guide = 0; points && guide < count; guide++) {
        struct affine motion = posed->head_motion;
        vec3s shift = skin_anchor_shift(&anchors[guide], mesh, posed);
        vector_store(glms_vec3_add(vector_of(motion.m[3]), shift), motion.m[3]);
        for (size_t i = guide_start(groom, guide); i < guide_start(groom, guide + 1); i++) {
            vector_store(point_at(groom, i), points[i]);
            affine_apply(&motion, points[i]);
        }
    }
    return points;
}
