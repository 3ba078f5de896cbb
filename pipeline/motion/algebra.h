// Matrices and quaternions with one rod in each lane. The lanes are those of the baseline
// instruction set, so that hair takes the same shape on every processor of an architecture.
#ifndef GROOMD_PIPELINE_MOTION_ALGEBRA_H
#define GROOMD_PIPELINE_MOTION_ALGEBRA_H

#include "pipeline/base/vector.h"
#include "shaders/shared/lanes.h"

typedef struct {
    v3 x, y, z; // rows
} m3;

typedef struct {
    v3 axis;
    real cosine;
} quaternion;

SHARED v3 v3_splat(vec3s v)
{
    return (v3){splat(v.x), splat(v.y), splat(v.z)};
}

SHARED vec3s v3_lane(const v3 *v, uint32_t lane)
{
    return xyz(v->x[lane], v->y[lane], v->z[lane]);
}

SHARED void v3_set_lane(v3 *v, uint32_t lane, vec3s value)
{
    v->x[lane] = value.x;
    v->y[lane] = value.y;
    v->z[lane] = value.z;
}

SHARED v3 v3_moved(v3 point, v3 direction, real distance)
{
    return v3_add(point, v3_scale(direction, distance));
}

SHARED real v3_norm(v3 v)
{
    return real_sqrt(v3_dot(v, v));
}

SHARED v3 v3_limited(v3 v, float longest)
{
    return v3_scale(v, longest / real_max(v3_norm(v), splat(longest)));
}

SHARED m3 m3_diagonal(real s)
{
    real zero = splat(0);
    return (m3){{s, zero, zero}, {zero, s, zero}, {zero, zero, s}};
}

SHARED m3 m3_transpose(m3 m)
{
    return (m3){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

SHARED m3 m3_add(m3 a, m3 b)
{
    return (m3){v3_add(a.x, b.x), v3_add(a.y, b.y), v3_add(a.z, b.z)};
}

SHARED m3 m3_sub(m3 a, m3 b)
{
    return (m3){v3_sub(a.x, b.x), v3_sub(a.y, b.y), v3_sub(a.z, b.z)};
}

SHARED m3 m3_scale(m3 m, real s)
{
    return (m3){v3_scale(m.x, s), v3_scale(m.y, s), v3_scale(m.z, s)};
}

SHARED m3 m3_add_diagonal(m3 m, real s)
{
    m.x.x += s;
    m.y.y += s;
    m.z.z += s;
    return m;
}

// Adds `s` times the outer product of the vector with itself.
SHARED m3 m3_add_outer(m3 m, v3 v, real s)
{
    v3 scaled = v3_scale(v, s);
    return (m3){v3_moved(m.x, scaled, v.x), v3_moved(m.y, scaled, v.y), v3_moved(m.z, scaled, v.z)};
}

SHARED v3 m3_apply(m3 m, v3 v)
{
    return (v3){v3_dot(m.x, v), v3_dot(m.y, v), v3_dot(m.z, v)};
}

SHARED v3 m3_apply_transposed(m3 m, v3 v)
{
    return v3_moved(v3_moved(v3_scale(m.x, v.x), m.y, v.y), m.z, v.z);
}

// The first matrix times the transpose of the second.
SHARED m3 m3_times_transposed(m3 a, m3 b)
{
    return (m3){m3_apply(b, a.x), m3_apply(b, a.y), m3_apply(b, a.z)};
}

// Crosses `v` with each row.
SHARED m3 m3_cross_rows(v3 v, m3 m)
{
    return (m3){v3_cross(v, m.x), v3_cross(v, m.y), v3_cross(v, m.z)};
}

// Copies the upper triangle to the lower, which the compiler then need not compute.
SHARED m3 m3_symmetric(m3 m)
{
    return (m3){m.x, {m.x.y, m.y.y, m.y.z}, {m.x.z, m.y.z, m.z.z}};
}

SHARED m3 m3_invert_symmetric(m3 m)
{
    m3 cofactors = {v3_cross(m.y, m.z), v3_cross(m.z, m.x), v3_cross(m.x, m.y)};
    return m3_symmetric(m3_scale(cofactors, 1.0f / v3_dot(m.x, cofactors.x)));
}

SHARED v3 quaternion_turn(quaternion q, v3 v)
{
    v3 twice = v3_scale(v3_cross(q.axis, v), splat(2));
    return v3_add(v3_moved(v, twice, q.cosine), v3_cross(q.axis, twice));
}

SHARED quaternion quaternion_normalize(quaternion q)
{
    real scale = 1.0f / real_sqrt(v3_dot(q.axis, q.axis) + q.cosine * q.cosine);
    return (quaternion){v3_scale(q.axis, scale), q.cosine * scale};
}

// Follows the rotation with a small one, given as its axis times its angle.
SHARED quaternion quaternion_advance(quaternion q, v3 turn)
{
    v3 half = v3_scale(turn, splat(0.5f));
    return quaternion_normalize(
        (quaternion){v3_add(v3_moved(q.axis, half, q.cosine), v3_cross(half, q.axis)),
                     q.cosine - v3_dot(half, q.axis)});
}

// The rotation from one to the other, as its axis times about its angle.
SHARED v3 quaternion_difference(quaternion from, quaternion to)
{
    v3 sum = v3_sub(v3_scale(to.axis, from.cosine), v3_scale(from.axis, to.cosine));
    return v3_scale(v3_add(sum, v3_cross(from.axis, to.axis)), splat(2));
}

#endif
