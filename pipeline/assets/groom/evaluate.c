#include "pipeline/assets/groom/evaluate.h"

#include "pipeline/assets/groom/assemble.h"
#include "pipeline/assets/groom/styling.h"

#include <stdlib.h>
#include <string.h>

static uint32_t bundle_segments(const bundle_record *bundle, uint32_t full_segments)
{
    return full_segments > bundle->own_segments ? full_segments : bundle->own_segments;
}

// `points` and `widths` have room for LANES strands, each of the assembly's segments.
static void lanes_visit(const struct groom_walk *walk, const struct assembly *assembly,
                        uint32_t first, uint32_t count, float (*points)[3], float *widths)
{
    const bundle_record *bundle = &walk->groom->bundles[assembly->bundle_index];
    size_t stride = assembly->segments + 1;
    struct strand_lanes lanes = {0};
    lanes_begin(assembly, first, count, &lanes);
    v3 previous = {0};
    for (uint32_t i = 0; i <= assembly->segments; i++) {
        v3 point = lanes_point(assembly, &lanes, i).position;
        v3 cut = v3_mix(previous, point, real_clamp(lanes.cut + 1.0f - (float)i, 0, 1));
        real index = real_min(splat((float)i), lanes.cut);
        real width = lanes_width(assembly, &lanes, index, index / lanes.cut);
        for (size_t lane = 0; lane < LANES; lane++) {
            memcpy(points[lane * stride + i], (float[3]){cut.x[lane], cut.y[lane], cut.z[lane]},
                   sizeof *points);
            widths[lane * stride + i] = width[lane];
        }
        previous = point;
    }
    for (uint32_t lane = 0; lane < LANES && first + lane < count; lane++)
        walk->visit(
            &(struct evaluated_strand){
                .index = bundle->first_strand + first + lane,
                .point_count = (uint32_t)ceilf(lanes.cut[lane]) + 1,
                .points = (const float(*)[3])points + lane * stride,
                .widths = widths + lane * stride,
                .weight = (float)bundle->strand_count / (float)count,
            },
            walk->context);
}

bool groom_walk(const struct groom_walk *walk)
{
    const struct groom *groom = walk->groom;
    struct assembly assembly = {.groom = groom, .style = styling_prepare(groom, walk->style)};
    uint32_t full_segments = styling_full_segments(groom, &assembly.style), most = 0;
    assembly.is_styled = full_segments;
    for (uint32_t i = 0; i < groom->bundle_count; i++) {
        uint32_t segments = bundle_segments(&groom->bundles[i], full_segments);
        most = segments > most ? segments : most;
    }
    float(*points)[3] = calloc(LANES * ((size_t)most + 1), sizeof *points);
    float *widths = calloc(LANES * ((size_t)most + 1), sizeof *widths);
    bool ok = points && widths;
    for (uint32_t i = 0; ok && i < groom->bundle_count; i++) {
        const bundle_record *bundle = &groom->bundles[i];
        uint32_t count = (uint32_t)ceilf(fminf(walk->fraction, 1) * (float)bundle->strand_count);
        if (count)
            assembly_begin(&assembly, i, bundle_segments(bundle, full_segments),
                           full_segments ? MAX_SEGMENTS : 1);
        for (uint32_t first = 0; first < count; first += LANES)
            lanes_visit(walk, &assembly, first, count, points, widths);
    }
    free(points);
    free(widths);
    return ok;
}

struct export_state {
    const struct groom *groom;
    const struct strands *source;
    struct strands *out;
};

static void strand_append(const struct evaluated_strand *strand, void *context)
{
    const struct export_state *state = context;
    const struct local_space *space = &state->groom->space;
    struct strands *out = state->out;
    uint32_t first = out->offsets[out->count];
    for (uint32_t i = 0; i < strand->point_count; i++) {
        source_point(space, strand->points[i], out->points[first + i]);
        if (out->widths)
            out->widths[first + i] = strand->widths[i] * state->groom->strand_width * space->unit;
        if (!out->colors)
            continue;
        const uint32_t *range =
            &state->source->offsets[state->groom->source_strands[strand->index]];
        uint64_t nearest = (uint64_t)i * (range[1] - range[0] - 1) / (strand->point_count - 1);
        memcpy(out->colors[first + i], state->source->colors[range[0] + nearest], 3);
    }
    if (out->groups)
        out->groups[out->count] =
            state->source->groups[state->groom->source_strands[strand->index]];
    out->offsets[++out->count] = first + strand->point_count;
}

static void strands_copy(const struct groom *groom, const struct strands *source,
                         struct strands *out)
{
    size_t points = source->offsets[source->count];
    out->count = source->count;
    memcpy(out->offsets, source->offsets, (source->count + 1) * sizeof *out->offsets);
    if (groom->points == groom->rest_points)
        memcpy(out->points, source->points, points * sizeof *out->points);
    else
        points_unpack(groom, out);
    if (out->colors && source->colors)
        memcpy(out->colors, source->colors, points * sizeof *out->colors);
    if (out->groups && source->groups)
        memcpy(out->groups, source->groups, source->count * sizeof *out->groups);
}

static void widths_copy(const struct groom *groom, const struct strands *source,
                        const style_params *style, struct strands *out)
{
    float mean = strands_mean_width(source), width = groom->strand_width * groom->space.unit;
    for (uint32_t strand = 0; strand < source->count; strand++) {
        uint32_t first = source->offsets[strand], last = source->offsets[strand + 1] - 1;
        for (uint32_t i = first; i <= last; i++)
            out->widths[i] =
                width * width_tapered(*style, splat(groom->widths ? source->widths[i] / mean : 1),
                                      splat((float)(i - first) / (float)(last - first)))[0];
    }
}

// Makes room for each strand's group, and copies the names.
static bool groups_prepare(const struct strands *source, struct strands *out)
{
    out->groups = calloc(source->count, sizeof *out->groups);
    out->group_names = calloc(source->group_count, sizeof *out->group_names);
    out->group_count = source->group_count;
    bool ok = out->groups && out->group_names;
    for (uint32_t i = 0; ok && i < source->group_count; i++)
        ok = name_table_add(&out->names, name_at(&source->names, source->group_names[i]),
                            &out->group_names[i]);
    return ok;
}

bool groom_export(const struct groom *groom, const struct strands *source,
                  const struct style *style, size_t max_points, struct strands *out,
                  struct failure *failure)
{
    style_params params = styling_prepare(groom, style);
    uint32_t full_segments = styling_full_segments(groom, &params);
    bool is_untouched = source && !full_segments;
    size_t points = is_untouched ? source->offsets[source->count] : 0;
    for (uint32_t i = 0; !is_untouched && i < groom->bundle_count; i++)
        points += (size_t)groom->bundles[i].strand_count *
                  (bundle_segments(&groom->bundles[i], full_segments) + 1);
    *out = (struct strands){0};
    if (!points || points > max_points || points > UINT32_MAX)
        return fail(failure, FAILURE_TOO_LARGE,
                    "the styled groom has up to %zu points, and the limit is %zu", points,
                    max_points);

    bool has_colors = source && source->colors;
    bool has_widths = groom->widths || params.taper_slope > 0;
    out->offsets = calloc((size_t)groom->strand_count + 1, sizeof *out->offsets);
    out->points = calloc(points, sizeof *out->points);
    out->colors = has_colors ? calloc(points, sizeof *out->colors) : NULL;
    out->widths = has_widths ? calloc(points, sizeof *out->widths) : NULL;
    bool done = out->offsets && out->points && (out->colors || !has_colors) &&
                (out->widths || !has_widths) &&
                (!source || !source->groups || groups_prepare(source, out));
    if (done && is_untouched && has_widths)
        widths_copy(groom, source, &params, out);
    if (done && is_untouched)
        strands_copy(groom, source, out);
    else if (done)
        done = groom_walk(&(struct groom_walk){groom, style, 1, strand_append,
                                               &(struct export_state){groom, source, out}});
    if (!done)
        strands_clear(out);
    return done || fail_no_memory(failure);
}
