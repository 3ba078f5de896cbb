#include "pipeline/formats/curves/basis.h"

#include <math.h>
#include <string.h>

// A span takes `size` control points, starting `stride` after those of the span before. Each row
// is a point's weight, as the coefficients of t^3, t^2, t and 1, over the divisor.
static const struct {
    uint32_t size, stride;
    double divisor, rows[4][4];
} bases[] = {
    [BASIS_LINEAR] = {2, 1, 1, {{0, 0, -1, 1}, {0, 0, 1, 0}}},
    [BASIS_BEZIER] = {4, 3, 1, {{-1, 3, -3, 1}, {3, -6, 3, 0}, {-3, 3, 0, 0}, {1, 0, 0, 0}}},
    [BASIS_BSPLINE] = {4, 1, 6, {{-1, 3, -3, 1}, {3, -6, 0, 4}, {-3, 3, 3, 1}, {1, 0, 0, 0}}},
    [BASIS_CATMULL_ROM] = {4, 1, 2, {{-1, 2, -1, 0}, {3, -5, 0, 2}, {-3, 4, 1, 0}, {1, -1, 0, 0}}},
    [BASIS_HERMITE] = {4, 2, 1, {{2, -3, 0, 1}, {1, -2, 1, 0}, {-2, 3, 0, 0}, {1, -1, 0, 0}}},
    [BASIS_POWER] = {4, 4, 1, {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}},
};

static bool is_pinned(const struct curve *curve)
{
    return curve->wrap == CURVE_PINNED &&
           (curve->basis == BASIS_BSPLINE || curve->basis == BASIS_CATMULL_ROM);
}

uint32_t curve_span_count(const struct curve *curve)
{
    uint32_t count = curve->count;
    if (count < 2)
        return 0;
    if (curve->basis == BASIS_NURBS)
        return count - curve->order + 1;
    if (is_pinned(curve))
        return count - 1;
    uint32_t size = bases[curve->basis].size, stride = bases[curve->basis].stride;
    if (curve->wrap == CURVE_PERIODIC)
        return count % stride ? 0 : count / stride;
    return count < size || (count - size) % stride ? 0 : (count - size) / stride + 1;
}

bool curve_span_is_empty(const struct curve *curve, uint32_t span)
{
    return curve->basis == BASIS_NURBS &&
           curve->knots[span + curve->order - 1] == curve->knots[span + curve->order];
}

static void point_add(const double *restrict point, double weight, double *restrict sum)
{
    for (int c = 0; c < CHANNEL_COUNT; c++)
        sum[c] += weight * point[c];
}

static void uniform_evaluate(const struct curve *curve, uint32_t span, double t, curve_point out)
{
    int64_t count = curve->count;
    int64_t first = (int64_t)span * bases[curve->basis].stride - is_pinned(curve);
    for (uint32_t i = 0; i < bases[curve->basis].size; i++) {
        const double *row = bases[curve->basis].rows[i];
        double weight =
            (((row[0] * t + row[1]) * t + row[2]) * t + row[3]) / bases[curve->basis].divisor;
        int64_t index = first + i;
        if (index >= 0 && index < count) {
            point_add(curve->points[index], weight, out);
        } else if (curve->wrap == CURVE_PERIODIC) {
            point_add(curve->points[index % count], weight, out);
        } else {
            // Past a pinned end stands its neighbour, mirrored through it.
            point_add(curve->points[index < 0 ? 0 : count - 1], 2 * weight, out);
            point_add(curve->points[index < 0 ? 1 : count - 2], -weight, out);
        }
    }
}

// The Cox-de Boor recurrence, raising the degree of the span's basis functions one at a time.
static void nurbs_evaluate(const struct curve *curve, uint32_t span, double t, curve_point out)
{
    const double *knot = curve->knots + span + curve->order - 1;
    double u = (1 - t) * knot[0] + t * knot[1];
    double weights[CURVE_MAX_ORDER];
    weights[0] = 1;
    for (int degree = 1; degree < (int)curve->order; degree++) {
        double carried = 0;
        for (int i = 0; i < degree; i++) {
            double low = knot[i + 1 - degree], high = knot[i + 1];
            double rising = weights[i] * (u - low) / (high - low);
            weights[i] += carried - rising;
            carried = rising;
        }
        weights[degree] = carried;
    }
    double total = 0;
    for (uint32_t i = 0; i < curve->order; i++) {
        weights[i] *= curve->points[span + i][CHANNEL_WEIGHT];
        total += weights[i];
    }
    for (uint32_t i = 0; i < curve->order; i++)
        point_add(curve->points[span + i], total != 0 ? weights[i] / total : NAN, out);
}

void curve_evaluate(const struct curve *curve, uint32_t span, double t, curve_point out)
{
    memset(out, 0, sizeof(curve_point));
    if (curve->basis == BASIS_NURBS)
        nurbs_evaluate(curve, span, t, out);
    else
        uniform_evaluate(curve, span, t, out);
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Whether a second derivative only changes the pace along the chord, and never turns back on it.
static bool keeps_to_chord(const double bend[3], const double chord[3], double tolerance)
{
    double along = dot(bend, chord), chord_square = dot(chord, chord);
    return fabs(along) < 2 * chord_square &&
           dot(bend, bend) - along * along / chord_square <= 64 * tolerance * tolerance;
}

// A chord over a step h of t is within h^2 |C''| / 8 of the curve. A cubic's C'' is greatest at an
// end, where four samples give it exactly. For other curves they give an estimate.
uint32_t curve_span_steps(const struct curve *curve, uint32_t span, const curve_point start,
                          const curve_point end, double tolerance, double width_tolerance)
{
    if (curve->basis == BASIS_LINEAR)
        return 1;
    curve_point first, second;
    curve_evaluate(curve, span, 1.0 / 3, first);
    curve_evaluate(curve, span, 2.0 / 3, second);
    double chord[4], bends[2][4];
    for (int c = 0; c <= CHANNEL_WIDTH; c++) {
        chord[c] = end[c] - start[c];
        bends[0][c] = 9 * (2 * start[c] - 5 * first[c] + 4 * second[c] - end[c]);
        bends[1][c] = 9 * (2 * end[c] - 5 * second[c] + 4 * first[c] - start[c]);
    }
    bool is_straight =
        keeps_to_chord(bends[0], chord, tolerance) && keeps_to_chord(bends[1], chord, tolerance);
    double excess = 1;
    for (int i = 0; i < 2; i++) {
        double width = fabs(bends[i][CHANNEL_WIDTH]);
        if (tolerance > 0 && !is_straight)
            excess = fmax(excess, sqrt(dot(bends[i], bends[i])) / (8 * tolerance));
        if (width_tolerance > 0 && width > 8 * width_tolerance)
            excess = fmax(excess, width / (8 * width_tolerance));
    }
    return excess > 1 ? (uint32_t)fmin(ceil(sqrt(excess)), CURVE_MAX_STEPS) : 1;
}

void knots_fill_clamped(double *knots, uint32_t count, uint32_t order)
{
    for (uint32_t i = 0; i < count + order; i++)
        knots[i] = i < order ? order - 1 : i < count ? i : count;
}
