// Small functions for both GLSL and C (see lanes.glsl).
#ifndef GROOMD_SHADERS_SHARED_BASICS_H
#define GROOMD_SHADERS_SHARED_BASICS_H

#ifndef VULKAN
#include "shaders/interface.h"
#include "shaders/shared/lanes.h"
#endif

#define PI 3.14159265f
#define LN2 0.6931472f

SHARED real real_square(real x)
{
    return x * x;
}

SHARED real real_exp(real x)
{
    return real_exp2(x * 1.44269504f);
}

SHARED real real_clamp(real x, float low, float high)
{
    return real_min(real_max(x, splat(low)), splat(high));
}

SHARED real real_mix(real a, real b, real t)
{
    return a + (b - a) * t;
}

SHARED v3 v3_mix(v3 a, v3 b, real t)
{
    return v3_add(a, v3_scale(v3_sub(b, a), t));
}

SHARED real v3_length(v3 a)
{
    return real_sqrt(v3_dot(a, a));
}

// Nothing stays nothing, so that repeated points make no NaN.
SHARED v3 v3_unit(v3 a)
{
    return v3_scale(a, 1.0f / real_sqrt(v3_dot(a, a) + 1e-24f));
}

SHARED bits scramble(bits x)
{
    x = (x ^ (x >> 16)) * 0x7feb352du;
    x = (x ^ (x >> 15)) * 0x846ca68bu;
    return x ^ (x >> 16);
}

// One of a hash's four bytes, in (0, 1).
SHARED real random_byte(bits hash, int byte_index)
{
    return (real_of((hash >> (8 * byte_index)) & 255u) + 0.5f) * (1.0f / 256.0f);
}

SHARED real random_unit(bits hash)
{
    return real_of(hash >> 8) * (1.0f / 16777216.0f);
}

// In [-1, 1], with the phase and period of sin(2 pi turns).
SHARED real zigzag(real turns)
{
    real shifted = turns + 0.25f;
    return 1.0f - 4.0f * real_abs(shifted - real_floor(shifted) - 0.5f);
}

// sin(2 pi turns) within 2e-4: cheap, and the same on every device.
SHARED real sine(real turns)
{
    real z = zigzag(turns);
    real square = z * z;
    return z * (1.5706268f + square * (-0.6432292f + square * 0.0727102f));
}

// Abramowitz and Stegun 4.4.45, within 7e-5.
SHARED real real_acos(real x)
{
    real a = real_min(real_abs(x), splat(1.0f));
    real angle =
        real_sqrt(1.0f - a) * (1.5707288f + a * (-0.2121144f + a * (0.0742610f - a * 0.0187293f)));
    return real_choose(x < 0.0f, PI - angle, angle);
}

SHARED v3 v3_of(const float4 row)
{
    return v3_make(splat(row[0]), splat(row[1]), splat(row[2]));
}

SHARED real row_apply(const float4 row, v3 point)
{
    return row[0] * point.x + row[1] * point.y + row[2] * point.z + row[3];
}

// A pixel's index in a rectangle of left, top, right and bottom.
SHARED bits rect_index(const int4 rect, real x, real y)
{
    return bits_of(y - float_of(rect[1])) * bits_of(splat(float_of(rect[2] - rect[0]))) +
           bits_of(x - float_of(rect[0]));
}

SHARED v3 tile_ray(tile_params tile, real x, real y)
{
    return v3_add(v3_of(tile.ray),
                  v3_add(v3_scale(v3_of(tile.ray_dx), x), v3_scale(v3_of(tile.ray_dy), y)));
}

#endif
