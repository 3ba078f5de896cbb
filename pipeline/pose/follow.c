#include "pipeline/pose/follow.h"

#include "pipeline/wear/curves.h"

#include <stdlib.h>

// In metres.
static const float max_root_gap = 0.03f, head_reach = 0.3f, least_motion = 1e-5f;

// Each corner's weight is the area of the triangle that the point makes with the other two.
static struct skin_anchor anchor_make(const struct triangles *mesh, const struct space *space,
                                      const struct bvh_hit *hit)
{
    struct skin_anchor anchor = {0};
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

// Near the head, a root that is off the skin belongs to something like the tail of a ponytail.
struct skin_anchor *skin_anchors_find(const struct asset_info *groom, const struct triangles *mesh,
                                      const struct bvh *skin, const struct space *space)
{
    const struct space plain = space_upright(xyz(0, 0, 0), 0, 1);
    struct skin_anchor *anchors = calloc(curve_count(groom), sizeof *anchors);
    struct bvh body = {0};
    for (uint32_t i = 0; anchors && i < curve_count(groom); i++) {
        vec3s root = curve_point(groom, curve_start(groom, i));
        vec3s in_head = skin ? space_enter(space, root) : root;
        struct bvh_hit hit;
        if (skin && glms_vec3_norm(in_head) < head_reach) {
            if (bvh_closest(skin, in_head.raw, max_root_gap, &hit))
                anchors[i] = anchor_make(mesh, space, &hit);
        } else if (!body.nodes && !bvh_from_mesh(&body, mesh)) {
            free(anchors);
            anchors = NULL;
        } else if (bvh_closest(&body, root.raw, max_root_gap * groom->metre, &hit)) {
            anchors[i] = anchor_make(mesh, &plain, &hit);
            anchors[i].is_on_body = true;
        }
    }
    bvh_clear(&body);
    return anchors;
}

static vec3s shift_beyond(const struct affine *motion, const struct skin_anchor *anchor,
                          const struct triangles *mesh, const struct posed_mesh *posed)
{
    vec3s shift = xyz(0, 0, 0);
    for (int c = 0; posed->positions && c < 3; c++) {
        vec3s carried = vector_of(mesh->vertices[anchor->vertices[c]].position);
        affine_apply(motion, carried.raw);
        shift = point_moved(
            shift, glms_vec3_sub(vector_of(posed->positions[anchor->vertices[c]]), carried),
            anchor->weights[c]);
    }
    return shift;
}

vec3s skin_anchor_shift(const struct skin_anchor *anchor, const struct triangles *mesh,
                        const struct posed_mesh *posed)
{
    return shift_beyond(&posed->head_motion, anchor, mesh, posed);
}

static struct affine joints_blend(const struct skin_anchor *anchor, const struct rig *rig,
                                  const struct affine *motions)
{
    struct rig_influence joints[3 * RIG_MAX_INFLUENCES];
    uint32_t each = rig->influences_per_vertex;
    for (uint32_t i = 0; i < 3 * each; i++) {
        struct rig_influence own =
            rig->influences[(size_t)anchor->vertices[i / each] * each + i % each];
        joints[i] = (struct rig_influence){rig->bones[own.bone].joint,
                                           own.weight * anchor->weights[i / each]};
    }
    return bones_blend(motions, joints, 3 * each);
}

static struct affine anchor_motion(const struct skin_anchor *anchor, const struct triangles *mesh,
                                   const struct posed_mesh *posed)
{
    struct affine motion = !anchor->is_on_body ? posed->head_motion
                           : mesh->rig.joint_count
                               ? joints_blend(anchor, &mesh->rig, posed->joint_motions)
                               : AFFINE_IDENTITY;
    vector_store(glms_vec3_add(vector_of(motion.m[3]), shift_beyond(&motion, anchor, mesh, posed)),
                 motion.m[3]);
    return motion;
}

bool anchors_have_moved(const struct asset_info *groom, const struct skin_anchor *anchors,
                        const struct triangles *mesh, const struct posed_mesh *posed)
{
    for (uint32_t guide = 0; guide < curve_count(groom); guide++) {
        struct affine motion = anchor_motion(&anchors[guide], mesh, posed);
        for (int tip = 0; tip < 2; tip++) {
            vec3s rest = curve_point(groom, curve_start(groom, guide + tip) - tip), moved = rest;
            affine_apply(&motion, moved.raw);
            if (glms_vec3_distance(rest, moved) > least_motion * groom->metre)
                return true;
        }
    }
    return false;
}

float (*follow_pose(const struct asset_info *groom, const struct skin_anchor *anchors,
                    const struct triangles *mesh, const struct posed_mesh *posed))[3]
{
    uint32_t count = curve_count(groom);
    float(*points)[3] = calloc(curve_start(groom, count), sizeof *points);
    for (uint32_t guide = 0; points && guide < count; guide++) {
        struct affine motion = anchor_motion(&anchors[guide], mesh, posed);
        for (size_t i = curve_start(groom, guide); i < curve_start(groom, guide + 1); i++) {
            vector_store(curve_point(groom, i), points[i]);
            affine_apply(&motion, points[i]);
        }
    }
    return points;
}
