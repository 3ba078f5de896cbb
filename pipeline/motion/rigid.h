// Rigid motions in single precision.
#ifndef GROOMD_PIPELINE_MOTION_RIGID_H
#define GROOMD_PIPELINE_MOTION_RIGID_H

#include "pipeline/base/vector.h"

// Turns, and then moves.
struct rigid {
    vec3s axis; // with `cosine`, a unit quaternion
    float cosine;
    vec3s shift;
};

#define RIGID_IDENTITY ((struct rigid){.cosine = 1})

static inline vec3s rigid_turn(const struct rigid *motion, vec3s vector)
{
    vec3s twice = glms_vec3_scale(glms_vec3_cross(motion->axis, vector), 2);
    return glms_vec3_add(point_moved(vector, twice, motion->cosine),
                         glms_vec3_cross(motion->axis, twice));
}

static inline vec3s rigid_apply(const struct rigid *motion, vec3s point)
{
    return glms_vec3_add(rigid_turn(motion, point), motion->shift);
}

static inline struct rigid rigid_inverse(const struct rigid *motion)
{
    struct rigid inverse = {.axis = glms_vec3_negate(motion->axis), .cosine = motion->cosine};
    inverse.shift = glms_vec3_negate(rigid_turn(&inverse, motion->shift));
    return inverse;
}

// `inner` acts first.
static inline struct rigid rigid_compose(const struct rigid *outer, const struct rigid *inner)
{
    vec3s axis = glms_vec3_cross(outer->axis, inner->axis);
    return (struct rigid){
        point_moved(point_moved(axis, inner->axis, outer->cosine), outer->axis, inner->cosine),
        outer->cosine * inner->cosine - glms_vec3_dot(outer->axis, inner->axis),
        rigid_apply(outer, inner->shift)};
}

// In radians, the short way round.
static inline float rigid_angle(const struct rigid *motion)
{
    return 2 * atan2f(glms_vec3_norm(motion->axis), fabsf(motion->cosine));
}

// Goes from one motion to the other at an even pace, the short way round.
static inline struct rigid rigid_mix(const struct rigid *from, const struct rigid *to, float t)
{
    struct rigid back = rigid_inverse(from), rest = rigid_compose(&back, to);
    float half = t * rigid_angle(&rest) / 2, sine = glms_vec3_norm(rest.axis);
    float scale = sine > 1e-9f ? copysignf(1, rest.cosine) * sinf(half) / sine : 0;
    struct rigid part = {glms_vec3_scale(rest.axis, scale), cosf(half),
                         glms_vec3_scale(rest.shift, t)};
    return rigid_compose(from, &part);
}

#endif
