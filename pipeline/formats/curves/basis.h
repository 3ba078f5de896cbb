// Evaluates one curve from its control points.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_BASIS_H
#define GROOMD_PIPELINE_FORMATS_CURVES_BASIS_H

#include <stdbool.h>
#include <stdint.h>

enum curve_basis {
    BASIS_LINEAR,
    BASIS_BEZIER,
    BASIS_BSPLINE,
    BASIS_CATMULL_ROM,
    BASIS_HERMITE, // a point and its tangent by turns
    BASIS_POWER,   // the coefficients of t^3, t^2, t and 1 for each span
    BASIS_NURBS,
};

// Pinning makes a B-spline or a Catmull-Rom curve reach its first and last points.
enum curve_wrap { CURVE_OPEN, CURVE_PINNED, CURVE_PERIODIC };

enum { CURVE_MAX_ORDER = 16, CURVE_MAX_STEPS = 64 };

// The values that are blended along a curve. The position comes first.
enum { CHANNEL_WIDTH = 3, CHANNEL_COLOR = 4, CHANNEL_WEIGHT = 7, CHANNEL_COUNT = 8 };
typedef double curve_point[CHANNEL_COUNT];

struct curve {
    enum curve_basis basis;
    enum curve_wrap wrap; // ignored for NURBS
    uint32_t count;
    curve_point *points;
    uint32_t order;      // for NURBS: 2 to CURVE_MAX_ORDER, and at most `count`
    const double *knots; // for NURBS: count + order of them, finite and ascending
};

// Does not read the points or the knots. 0 if the basis cannot have that many points.
uint32_t curve_span_count(const struct curve *curve);
// Repeated knots leave spans that must not be evaluated.
bool curve_span_is_empty(const struct curve *curve, uint32_t span);

// `t` runs from 0 to 1 in each span.
void curve_evaluate(const struct curve *curve, uint32_t span, double t, curve_point out);

// How many equal steps of t keep a polyline within `tolerance` of the span, and its width within
// `width_tolerance`. The span runs from `start` to `end`. Gives 1 to CURVE_MAX_STEPS.
uint32_t curve_span_steps(const struct curve *curve, uint32_t span, const curve_point start,
                          const curve_point end, double tolerance, double width_tolerance);

// Fills `count + order` evenly spaced knots with which the curve reaches both its end points.
void knots_fill_clamped(double *knots, uint32_t count, uint32_t order);

#endif
