#include "pipeline/formats/curves/curve_set.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// How far a strand may stray from its curve, as a share of the control polygon's length, and how
// far its width may, as a share of the greatest.
static const double position_tolerance = 1.0 / 500, width_tolerance = 1.0 / 16;

// The walk through one set.
struct walk {
    struct collector *collector;
    const struct scene_node *node;
    struct curve_set *set;
    struct strand_builder *builder; // of the current curve
    size_t elements[SCOPE_COUNT];   // where the current curve starts in each scope
    size_t first_knot;
    bool has_knots;
    double width_scale;
};

static uint32_t order_of(const struct curve_set *set, size_t index)
{
    return set->orders.count ? (uint32_t)number_at(&set->orders, index % set->orders.count) : 4;
}

// A curve whose count does not suit its basis becomes a polyline.
static struct curve curve_describe(const struct curve_set *set, size_t index)
{
    struct curve curve = {
        .basis = set->basis, .wrap = set->wrap, .count = (uint32_t)number_at(&set->counts, index)};
    uint32_t order = order_of(set, index);
    curve.order = order < 2 ? 2 : order < curve.count ? order : curve.count;
    if (!curve_span_count(&curve))
        curve.basis = BASIS_LINEAR;
    return curve;
}

static size_t varying_count(const struct curve *curve)
{
    uint32_t spans = curve_span_count(curve);
    bool closes = curve->wrap == CURVE_PERIODIC && curve->basis != BASIS_NURBS;
    return spans ? spans + !closes : curve->count;
}

static bool set_check(struct walk *walk)
{
    struct curve_set *set = walk->set;
    uint64_t points = 0, varying = 0, knots = 0;
    if (!numbers_are_below(&set->counts, INT32_MAX, &points))
        return collector_fail(walk->collector, walk->node, "a curve's point count is out of range");
    if (points != set->points.count / 3)
        return collector_fail(walk->collector, walk->node,
                              "its curves need %" PRIu64 " points, but it has %zu", points,
                              set->points.count / 3);
    if (!numbers_are_below(&set->orders, CURVE_MAX_ORDER + 1, NULL))
        return collector_fail(walk->collector, walk->node, "a curve's order is outside 0 to %d",
                              CURVE_MAX_ORDER);
    for (size_t i = 0; i < set->counts.count; i++) {
        struct curve curve = curve_describe(set, i);
        varying += varying_count(&curve);
        knots += curve.count + order_of(set, i);
    }
    if (!numbers_are_below(&set->group_name_indices, set->group_name_count, NULL))
        return collector_fail(walk->collector, walk->node, "a group name's index is out of range");
    walk->has_knots = set->knots.count == knots;
    if (set->weights.count != points)
        set->weights.count = 0;

    uint64_t counts[SCOPE_COUNT] = {[SCOPE_CONSTANT] = 1, [SCOPE_UNIFORM] = set->counts.count};
    collector_fit(walk->collector, walk->node, &set->guides, 1, counts, "the guide flags");
    collector_fit(walk->collector, walk->node, &set->group_ids, 1, counts, "the group numbers");
    counts[SCOPE_VERTEX] = points;
    counts[SCOPE_VARYING] = varying;
    collector_fit(walk->collector, walk->node, &set->widths, 1, counts, "the widths");
    collector_fit(walk->collector, walk->node, &set->colors, 3, counts, "the colours");
    collector_remove_grey(walk->collector, &set->colors);
    return true;
}

// False if the file's knots cannot be used.
static bool knots_load(const struct walk *walk, const struct curve *curve, double *knots)
{
    if (!walk->has_knots || curve->order != order_of(walk->set, walk->elements[SCOPE_UNIFORM]))
        return false;
    for (uint32_t i = 0; i < curve->count + curve->order; i++) {
        knots[i] = number_at(&walk->set->knots, walk->first_knot + i);
        if (!isfinite(knots[i]) || (i && knots[i] < knots[i - 1]))
            return false;
    }
    return knots[curve->order - 1] < knots[curve->count];
}

// Varying values are left at zero here, since they are not blended by the basis.
static void point_load(const struct walk *walk, uint32_t index, curve_point out)
{
    const struct curve_set *set = walk->set;
    size_t elements[SCOPE_COUNT];
    memcpy(elements, walk->elements, sizeof elements);
    size_t vertex = elements[SCOPE_VERTEX] += index;
    memset(out, 0, sizeof(curve_point));
    for (size_t c = 0; c < 3; c++)
        out[c] = number_at(&set->points, 3 * vertex + c);
    if (set->widths.scope == SCOPE_VERTEX)
        primvar_get(&set->widths, elements, &out[CHANNEL_WIDTH]);
    if (set->colors.scope == SCOPE_VERTEX)
        primvar_get(&set->colors, elements, &out[CHANNEL_COLOR]);
    out[CHANNEL_WEIGHT] = set->weights.count ? number_at(&set->weights, vertex) : 1;
}

static bool curve_load(struct walk *walk, struct curve *curve)
{
    struct bytes *scratch = &walk->collector->scratch;
    size_t knot_count = (size_t)curve->count + curve->order;
    if (!bytes_reserve(scratch, curve->count * sizeof(curve_point) + knot_count * sizeof(double)))
        return fail_no_memory(walk->collector->reading->failure);
    curve->points = (curve_point *)scratch->data;
    for (uint32_t i = 0; i < curve->count; i++)
        point_load(walk, i, curve->points[i]);
    double *knots = (double *)(curve->points + curve->count);
    curve->knots = knots;
    if (curve->basis == BASIS_NURBS && !knots_load(walk, curve, knots)) {
        knots_fill_clamped(knots, curve->count, curve->order);
        walk->collector->bad_knots += walk->set->knots.count > 0;
    }
    return true;
}

// Fills in a value that the basis does not blend.
static void primvar_sample(const struct walk *walk, const struct primvar *primvar,
                           const struct curve *curve, uint32_t span, double t, double *out)
{
    if (primvar->scope != SCOPE_VARYING) {
        if (primvar->scope != SCOPE_VERTEX)
            primvar_get(primvar, walk->elements, out);
        return;
    }
    double ends[2][3];
    for (uint32_t i = 0; i < 2; i++) {
        size_t element = walk->elements[SCOPE_VARYING] + (span + i) % varying_count(curve);
        primvar_get(primvar, (size_t[SCOPE_COUNT]){[SCOPE_VARYING] = element}, ends[i]);
    }
    for (size_t c = 0; c < primvar->components; c++)
        out[c] = (1 - t) * ends[0][c] + t * ends[1][c];
}

static bool sample_add(struct walk *walk, const struct curve *curve, uint32_t span, double t,
                       curve_point sample)
{
    const struct curve_set *set = walk->set;
    double width = sample[CHANNEL_WIDTH], linear[3];
    memcpy(linear, &sample[CHANNEL_COLOR], sizeof linear);
    primvar_sample(walk, &set->widths, curve, span, t, &width);
    primvar_sample(walk, &set->colors, curve, span, t, linear);
    float point[3];
    uint8_t color[3];
    transform_point(&walk->node->world, sample, point);
    if (set->colors.scope)
        color_encode(linear, color);
    // A Catmull-Rom curve overshoots, and so can take a width below zero.
    float scaled = width < 0 ? 0 : (float)(width * walk->width_scale);
    return strand_builder_add_wide(walk->builder, point, set->colors.scope ? color : NULL,
                                   set->widths.scope ? scaled : NAN);
}

static bool spans_add(struct walk *walk, const struct curve *curve)
{
    double length = 0, widest = 0;
    for (uint32_t i = 0; i < curve->count; i++) {
        const double *to = curve->points[i], *from = curve->points[i ? i - 1 : 0];
        double x = to[0] - from[0], y = to[1] - from[1], z = to[2] - from[2];
        length += sqrt(x * x + y * y + z * z);
        widest = to[CHANNEL_WIDTH] > widest ? to[CHANNEL_WIDTH] : widest;
    }
    uint32_t spans = curve_span_count(curve);
    uint32_t most_steps = (STRAND_MAX_POINTS - 1) / spans;
    bool started = false;
    curve_point start, end;
    for (uint32_t span = 0; span < spans; span++) {
        if (curve_span_is_empty(curve, span))
            continue;
        if (!started) {
            curve_evaluate(curve, span, 0, start);
            if (!sample_add(walk, curve, span, 0, start))
                return false;
            started = true;
        }
        curve_evaluate(curve, span, 1, end);
        uint32_t steps = curve_span_steps(curve, span, start, end, length * position_tolerance,
                                          widest * width_tolerance);
        steps = steps < most_steps ? steps : most_steps;
        if (!collector_charge(walk->collector, (uint64_t)steps * curve->order))
            return false;
        for (uint32_t step = 1; step < steps; step++) {
            curve_point sample;
            curve_evaluate(curve, span, (double)step / steps, sample);
            if (!sample_add(walk, curve, span, (double)step / steps, sample))
                return false;
        }
        if (!sample_add(walk, curve, span, 1, end))
            return false;
        memcpy(start, end, sizeof start);
    }
    return true;
}

static bool curve_add(struct walk *walk, struct curve *curve)
{
    if (curve->count > STRAND_MAX_POINTS) {
        walk->builder->left_out.too_long++;
        return true;
    }
    walk->collector->polylines += curve->basis != walk->set->basis && curve->count > 2;
    uint32_t spans = curve_span_count(curve);
    return (!spans || (curve_load(walk, curve) && spans_add(walk, curve))) &&
           strand_builder_end(walk->builder);
}

// Exporters call objects such as these after their kind, and put the artist's name above them.
static bool is_generic(const struct scene_node *node)
{
    struct span name = node->name;
    while (name.size && strchr("0123456789_.", name.data[name.size - 1]))
        name.size--;
    return !name.size || span_is(name, "curve") || span_is(name, "curves") ||
           span_is(name, "SplineGrp") ||
           (name.size >= 5 && span_is(span_from(name, name.size - 5), "Shape"));
}

static struct span group_name(const struct walk *walk, char *buffer, size_t size)
{
    const struct curve_set *set = walk->set;
    size_t indices = set->group_name_indices.count;
    bool each = (indices ? indices : set->group_name_count) == set->counts.count;
    size_t index = each ? walk->elements[SCOPE_UNIFORM] : 0;
    if (indices)
        index = (size_t)number_at(&set->group_name_indices, index);
    if (set->group_name_count && set->group_names[index].size)
        return set->group_names[index];
    if (set->group_ids.scope) {
        double id = 0;
        primvar_get(&set->group_ids, walk->elements, &id);
        return (struct span){(uint8_t *)buffer, (size_t)snprintf(buffer, size, "group%g", id)};
    }
    const struct scene_node *node = walk->node;
    while (node && is_generic(node))
        node = node->parent;
    return node ? node->name : span_of("");
}

// Whether the current curve may be in another group than the one before it.
static bool group_changes(const struct walk *walk)
{
    const struct curve_set *set = walk->set;
    size_t index = walk->elements[SCOPE_UNIFORM];
    if (!index || set->group_name_count > 1)
        return true;
    double id = 0, last = 0;
    primvar_get(&set->group_ids, walk->elements, &id);
    primvar_get(&set->group_ids, (size_t[SCOPE_COUNT]){[SCOPE_UNIFORM] = index - 1}, &last);
    return id != last;
}

static bool group_enter(struct walk *walk, bool *kept)
{
    struct collector *collector = walk->collector;
    char buffer[32];
    struct span name = group_name(walk, buffer, sizeof buffer);
    if (!collector_charge(collector, COLLECTOR_NAME_WORK + name.size))
        return false;
    *kept = collector_keeps(collector, walk->node, name);
    strand_builder_set_group(&collector->strands, name);
    return true;
}

bool collector_add_curves(struct collector *collector, const struct scene_node *node,
                          struct curve_set *set)
{
    struct walk walk = {
        .collector = collector,
        .node = node,
        .set = set,
        .width_scale = transform_mean_scale(&node->world) * (set->widths_are_radii ? 2 : 1),
    };
    uint64_t work = set->points.count + 8 * (uint64_t)set->counts.count + set->orders.count +
                    set->widths.indices.count + set->colors.indices.count +
                    set->guides.indices.count + set->group_ids.indices.count +
                    set->group_name_indices.count;
    if (!collector_charge(collector, work) || !set_check(&walk))
        return false;
    bool kept = false;
    for (size_t i = 0; i < set->counts.count; i++) {
        struct curve curve = curve_describe(set, i);
        double guide = set->all_guides;
        primvar_get(&set->guides, walk.elements, &guide);
        walk.builder = guide != 0 ? &collector->guides : &collector->strands;
        if ((group_changes(&walk) && !group_enter(&walk, &kept)) ||
            (kept && !curve_add(&walk, &curve)))
            return false;
        walk.elements[SCOPE_UNIFORM]++;
        walk.elements[SCOPE_VERTEX] += curve.count;
        walk.elements[SCOPE_VARYING] += varying_count(&curve);
        walk.first_knot += curve.count + order_of(set, i);
    }
    return true;
}
