// shaders/strands.comp and shaders/opacity.comp, on the host.
#include "pipeline/native/kernels.h"

#include "pipeline/groom/assemble.h"
#include "pipeline/native/fragment.h"
#include "pipeline/native/hidden.h"

// The target and the sample count are constants wherever this is inlined.
SHARED void line_draw(const struct strand_work *work, enum strand_target target, uint32_t samples,
                      const struct segment *segment, struct line *line, float width, whole is_drawn)
{
    for (; lane_mask(is_drawn); is_drawn &= line->column < line->columns_end) {
        struct column column = column_begin(line, width);
        for (whole is_live;
             is_live = is_drawn & (column.row < column.rows_end), lane_mask(is_live);) {
            if (target == TARGET_GBUFFER)
                gbuffer_draw(work, samples, segment, line, &column, is_live);
            else if (target == TARGET_NEAREST)
                nearest_draw(work, &column, is_live);
            else
                layers_draw(work, segment, &column, is_live);
            column.row += 1.0f;
            column.pixel += line->row_stride;
        }
        line->column += 1.0f;
    }
}

SHARED void views_draw(const struct strand_work *work, enum strand_target target, uint32_t samples,
                       const struct segment *segment, const v3 ends[2], whole is_live)
{
    const bundle_draw *draw = segment->draw;
    EACH_LANE (i, draw->view_mask) {
        const strand_view *view = &work->params->views[i];
        float width = draw->width * view->focal;
        struct projected from = project(view, ends[0]), to = project(view, ends[1]);
        if (target == TARGET_GBUFFER && segments_are_hidden(work, view, from, to, width, is_live))
            continue;
        struct line line;
        whole is_drawn = line_begin(&line, view, from, to, width, is_live);
        line_draw(work, target, samples, segment, &line, width, is_drawn);
    }
}

static void segment_draw(const struct strand_work *work, const struct segment *segment,
                         const v3 ends[2], const whole *is_live)
{
    if (work->target == TARGET_NEAREST)
        views_draw(work, TARGET_NEAREST, 1, segment, ends, *is_live);
    else if (work->target == TARGET_LAYERS)
        views_draw(work, TARGET_LAYERS, 1, segment, ends, *is_live);
    else if (work->samples == 1)
        views_draw(work, TARGET_GBUFFER, 1, segment, ends, *is_live);
    else
        views_draw(work, TARGET_GBUFFER, work->samples, segment, ends, *is_live);
}

static void lanes_draw(const struct strand_work *work, const bundle_draw *draw,
                       const struct assembly *assembly, const struct strand_lanes *lanes)
{
    struct segment segment = {.draw = draw, .tag = key_tag(lanes->identity, lanes->cell)};
    real per_segment = 1.0f / lanes->cut;
    struct control_point before = {0}, from = before, to = before;
    // A segment's tangents need the points on either side, so drawing runs two points behind.
    for (uint32_t next = 0; next < draw->segments + 2; next++) {
        struct control_point after =
            next <= draw->segments ? lanes_point(assembly, lanes, next) : to;
        if (work->params->show_lod)
            after.visibility = splat(draw->level);
        if (next >= 2) {
            float at = (float)(next - 2);
            whole is_live = at < lanes->cut;
            if (!lane_mask(is_live))
                return;
            real drawn = real_min(lanes->cut - at, splat(1));
            v3 bias = v3_scale(v3_sub(to.position, from.position), splat(0.01f));
            segment.tangents[0] = v3_add(v3_sub(to.position, before.position), bias);
            segment.tangents[1] = v3_add(v3_sub(after.position, from.position), bias);
            segment.along[0] = at * per_segment;
            segment.along[1] = (at + drawn) * per_segment;
            segment.visibility[0] = from.visibility;
            segment.visibility[1] = real_mix(from.visibility, to.visibility, drawn);
            const v3 ends[2] = {from.position, v3_mix(from.position, to.position, drawn)};
            segment_draw(work, &segment, ends, &is_live);
        }
        before = from;
        from = next ? to : after;
        to = after;
    }
}

void KERNEL(strands_draw)(const struct strand_work *work, const bundle_draw *draw)
{
    struct assembly assembly; // its cage is large, and filled only as far as needed
    assembly.groom = work->groom;
    assembly.style = work->params->style;
    assembly.is_styled = work->params->full_segments;
    assembly_begin(&assembly, draw->bundle, draw->segments, draw->subdivision);
    for (uint32_t first = 0; first < draw->strands; first += LANES) {
        struct strand_lanes lanes = {0};
        lanes_begin(&assembly, first, draw->strands, &lanes);
        lanes_draw(work, draw, &assembly, &lanes);
    }
}
