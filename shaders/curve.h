// Splines, frames and random numbers, for both GLSL and C (see lanes.glsl).
#ifndef GROOMD_SHADERS_CURVE_H
#define GROOMD_SHADERS_CURVE_H

#ifndef VULKAN
#include "pipeline/groom/lanes.h"
#include "shaders/interface.h"
#endif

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

RECORD(spline_point)
{
    v3 position, velocity;
};

// The Hermite curve from a to b, with the tangents given there.
SHARED spline_point hermite(v3 a, v3 leaving, v3 b, v3 arriving, real t)
{
    v3 chord = v3_sub(b, a);
    v3 cubic = v3_sub(v3_add(leaving, arriving), v3_add(chord, chord));
    v3 square = v3_sub(v3_sub(chord, leaving), cubic);
    spline_point point;
    point.position =
        v3_add(a, v3_scale(v3_add(leaving, v3_scale(v3_add(square, v3_scale(cubic, t)), t)), t));
    point.velocity =
        v3_add(leaving, v3_scale(v3_add(v3_add(square, square), v3_scale(cubic, 3.0f * t)), t));
    return point;
}

// Between layers 1 and 2, with tangents by finite differences. At either end of a guide the
// missing layer repeats the last one, and the difference is one-sided.
SHARED spline_point layer_spline(v3 p0, v3 p1, v3 p2, v3 p3, real interval, real intervals, real t)
{
    real leaving = if_less(interval, splat(0.5f), splat(1.0f), splat(0.5f));
    real arriving = if_less(interval, intervals - 1.5f, splat(0.5f), splat(1.0f));
    return hermite(p1, v3_scale(v3_sub(p2, p0), leaving), p2, v3_scale(v3_sub(p3, p1), arriving),
                   t);
}

// The same for a file's points, which may be unevenly spaced: a tangent's length follows the
// chord's, so that a short segment beside a long one makes no loop.
SHARED spline_point point_spline(v3 p0, v3 p1, v3 p2, v3 p3, real t)
{
    real before = v3_length(v3_sub(p1, p0));
    real chord = v3_length(v3_sub(p2, p1));
    real after = v3_length(v3_sub(p3, p2));
    return hermite(p1, v3_scale(v3_sub(p2, p0), chord / (before + chord + 1e-12f)), p2,
                   v3_scale(v3_sub(p3, p1), chord / (chord + after + 1e-12f)), t);
}

// The directions that styling moves a strand in: away from the head, and across.
RECORD(strand_frame)
{
    v3 outward, across;
};

SHARED strand_frame frame_around(v3 velocity, v3 outward)
{
    v3 tangent = v3_unit(velocity);
    strand_frame frame;
    frame.across = v3_unit(v3_cross(tangent, outward));
    frame.outward = v3_cross(frame.across, tangent);
    return frame;
}

#endif
