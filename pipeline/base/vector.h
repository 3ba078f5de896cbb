// Short forms of the vector arithmetic that modelling and fitting are written in.
#ifndef GROOMD_PIPELINE_BASE_VECTOR_H
#define GROOMD_PIPELINE_BASE_VECTOR_H

#include <cglm/struct/vec3.h>
#include <math.h>
#include <stdint.h>

static inline vec3s xyz(float x, float y, float z)
{
    return (vec3s){{x, y, z}};
}

static inline vec3s vector_of(const float values[3])
{
    return xyz(values[0], values[1], values[2]);
}

static inline void vector_store(vec3s v, float values[3])
{
    for (int axis = 0; axis < 3; axis++)
        values[axis] = v.raw[axis];
}

static inline vec3s point_moved(vec3s p, vec3s direction, float distance)
{
    return glms_vec3_add(p, glms_vec3_scale(direction, distance));
}

static inline float square(float x)
{
    return x * x;
}

static inline float mix(float a, float b, float t)
{
    return a + (b - a) * t;
}

// Eases from 0 at `from` to 1 at `to`, which may be the lower.
static inline float ramp(float from, float to, float x)
{
    return glm_smoothstep(from, to, x);
}

// One of `count` directions that are spread evenly over the sphere, from +Y down to -Y.
static inline vec3s sphere_direction(uint32_t index, uint32_t count)
{
    const float golden_angle = 2.39996323f;
    float y = 1 - (2 * (float)index + 1) / (float)count, angle = golden_angle * (float)index;
    return xyz(sqrtf(1 - y * y) * sinf(angle), y, sqrtf(1 - y * y) * cosf(angle));
}

// Perpendicular axes with an origin and a unit, all given in an outer space.
struct space {
    vec3s origin, axes[3];
    float unit;
};

static inline struct space space_upright(vec3s origin, float yaw, float unit)
{
    return (struct space){
        origin, {xyz(cosf(yaw), 0, -sinf(yaw)), xyz(0, 1, 0), xyz(sinf(yaw), 0, cosf(yaw))}, unit};
}

static inline vec3s space_enter(const struct space *space, vec3s outer)
{
    vec3s offset = glms_vec3_scale(glms_vec3_sub(outer, space->origin), 1 / space->unit);
    return xyz(glms_vec3_dot(offset, space->axes[0]), glms_vec3_dot(offset, space->axes[1]),
               glms_vec3_dot(offset, space->axes[2]));
}

static inline vec3s space_direction_leave(const struct space *space, vec3s inner)
{
    vec3s flat = point_moved(glms_vec3_scale(space->axes[0], inner.x), space->axes[2], inner.z);
    return point_moved(flat, space->axes[1], inner.y);
}

static inline vec3s space_leave(const struct space *space, vec3s inner)
{
    return point_moved(space->origin, space_direction_leave(space, inner), space->unit);
}

#endif
