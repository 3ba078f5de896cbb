// Distance field, curve and noise functions for modelling the built-in assets.
#ifndef GROOMD_PIPELINE_BUILTIN_SHAPE_H
#define GROOMD_PIPELINE_BUILTIN_SHAPE_H

#include "pipeline/base/vector.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// A field is negative inside a solid. Near the surface, its size is about the distance to it.
typedef float distance_field(vec3s p);

// Like exp(-x^2 - y^2), but cheaper, and zero beyond a radius of 2.2.
static inline float bump(float x, float y)
{
    return square(square(glm_max(1 - (x * x + y * y) / 4.84f, 0)));
}

// The union of two fields, with a fillet where they differ by less than `blend`.
static inline float field_join(float a, float b, float blend)
{
    float h = glm_max(blend - fabsf(a - b), 0) / blend;
    return glm_min(a, b) - h * h * h * blend / 6;
}

static inline float field_intersect(float a, float b, float blend)
{
    return -field_join(-a, -b, blend);
}

static inline float field_ellipsoid(vec3s p, vec3s center, vec3s radii)
{
    vec3s unit = glms_vec3_div(glms_vec3_sub(p, center), radii);
    float level = glms_vec3_norm(unit);
    float slope = glms_vec3_norm(glms_vec3_div(unit, radii));
    return slope > 0 ? level * (level - 1) / slope : -glms_vec3_min(radii);
}

// A tapered capsule.
static inline float field_limb(vec3s p, vec3s a, float radius_a, vec3s b, float radius_b)
{
    vec3s axis = glms_vec3_sub(b, a), from_a = glms_vec3_sub(p, a);
    float t = glm_clamp_zo(glms_vec3_dot(from_a, axis) / glms_vec3_norm2(axis));
    return glms_vec3_norm(point_moved(from_a, axis, -t)) - mix(radius_a, radius_b, t);
}

vec3s field_gradient(distance_field *field, vec3s p, float step);

// Where a ray from a point inside leaves the solid.
vec3s field_exit(distance_field *field, vec3s inside, vec3s direction);

vec3s bezier_at(const vec3s controls[4], float t);

// A Catmull-Rom spline through the points, for t in [0, 1].
vec3s spline_at(const vec3s *points, uint32_t count, float t);

// Smooth value noise in [-1, 1], with features about one unit apart.
float noise_at(vec3s p, uint32_t seed);

#endif
