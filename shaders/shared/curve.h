// Splines and frames.
#ifndef GROOMD_SHADERS_SHARED_CURVE_H
#define GROOMD_SHADERS_SHARED_CURVE_H

#include "shaders/shared/basics.h"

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
    real leaving = real_choose(interval < splat(0.5f), splat(1.0f), splat(0.5f));
    real arriving = real_choose(interval < intervals - 1.5f, splat(0.5f), splat(1.0f));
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
