// shaders/passes/strands.comp and shaders/passes/opacity.comp, on the host.
#include "pipeline/native/kernels.h"

#include "pipeline/assets/groom/assemble.h"
#include "pipeline/native/gbuffer.h"
#include "pipeline/native/occlusion_cull.h"
#include "pipeline/native/opacity.h"

// One bundle on its way into the target.
struct drawing {
    const struct strand_inputs *inputs;
    const bundle_draw *draw;
    struct segment_queue segments[MAX_VIEWS];
    struct fragment_queue fragments;
    struct addition_queue additions;
};

static void queue_flush(struct drawing *drawing, const union segment *segment,
                        const struct line *line)
{
    const struct strand_inputs *inputs = drawing->inputs;
    if (inputs->samples == 1)
        fragments_flush(&drawing->fragments, inputs, 1, drawing->draw, segment, line);
    else
        fragments_flush(&drawing->fragments, inputs, inputs->samples, drawing->draw, segment, line);
}

// The target and the sample count are constants wherever this is inlined.
SHARED void lines_draw(struct drawing *drawing, enum strand_target target, uint32_t samples,
                       const strand_view *view, const union segment *segment, uint32_t count)
{
    const struct strand_inputs *inputs = drawing->inputs;
    struct line line;
    whole is_drawn =
        line_begin(&line, view, project(view, segment->ends[0]), project(view, segment->ends[1]),
                   segment->widths, (whole)lane_indices() < (int32_t)count);
    for (; lane_mask(is_drawn); is_drawn &= line.column < line.columns_end) {
        struct column column = column_begin(&line);
        for (whole is_live;
             is_live = is_drawn & (column.row < column.rows_end), lane_mask(is_live);) {
            if (target == TARGET_GBUFFER)
                fragments_queue(&drawing->fragments, inputs, view, samples, &line, &column,
                                is_live);
            else if (target == TARGET_NEAREST)
                nearest_draw(inputs, &column, is_live);
            else
                layers_draw(
                    inputs, &drawing->additions, &column,
                    optical_amount(*drawing->draw, row_opacity(&column), column.run, segment->tag),
                    is_live);
            if (target == TARGET_GBUFFER && drawing->fragments.count > MOST_FRAGMENTS - LANES)
                queue_flush(drawing, segment, &line);
            column.row += 1.0f;
            column.pixel += line.row_stride;
        }
        line.column += 1.0f;
    }
    if (target == TARGET_GBUFFER)
        queue_flush(drawing, segment, &line);
}

// Draws the first `count` lanes.
static void segments_draw(struct drawing *drawing, uint32_t view_index,
                          const union segment *segment, uint32_t count)
{
    const struct strand_inputs *inputs = drawing->inputs;
    const strand_view *view = &inputs->params->views[view_index];
    if (inputs->target == TARGET_NEAREST)
        lines_draw(drawing, TARGET_NEAREST, 1, view, segment, count);
    else if (inputs->target == TARGET_LAYERS)
        lines_draw(drawing, TARGET_LAYERS, 1, view, segment, count);
    else if (inputs->samples == 1)
        lines_draw(drawing, TARGET_GBUFFER, 1, view, segment, count);
    else
        lines_draw(drawing, TARGET_GBUFFER, inputs->samples, view, segment, count);
}

// Fine lines are so cheap that filling their vectors first would cost more than it saves.
static void fine_segments_draw(struct drawing *drawing, const strand_view *view,
                               const union segment *segment, const mask *is_live)
{
    const struct strand_inputs *inputs = drawing->inputs;
    if (inputs->target == TARGET_NEAREST)
        fine_lines_draw(inputs, TARGET_NEAREST, NULL, drawing->draw, view, segment, *is_live);
    else
        fine_lines_draw(inputs, TARGET_LAYERS, &drawing->additions, drawing->draw, view, segment,
                        *is_live);
}

SHARED void views_queue(struct drawing *drawing, const union segment *segment, mask is_live)
{
    const struct strand_inputs *inputs = drawing->inputs;
    EACH_LANE (i, drawing->draw->view_mask) {
        const strand_view *view = &inputs->params->views[i];
        if (view->has_fine_strands) {
            fine_segments_draw(drawing, view, segment, &is_live);
            continue;
        }
        if (inputs->target == TARGET_GBUFFER &&
            segments_are_hidden(
                inputs, view, project(view, segment->ends[0]), project(view, segment->ends[1]),
                real_max(segment->widths[0], segment->widths[1]) * view->focal, is_live))
            continue;
        union segment full;
        if (segments_queue(&drawing->segments[i], segment, lane_mask(is_live), &full))
            segments_draw(drawing, i, &full, LANES);
    }
}

static void lanes_draw(struct drawing *drawing, const struct assembly *assembly,
                       const struct strand_lanes *lanes)
{
    const bundle_draw *draw = drawing->draw;
    union segment segment = {.tag = key_tag(lanes->identity, lanes->cell)};
    real per_segment = 1.0f / lanes->cut;
    struct control_point before = {0}, from = before, to = before;
    segment.widths[1] = draw->width * lanes_width(assembly, lanes, splat(0), splat(0));
    // A segment's tangents need the points on either side, so drawing runs two points behind.
    for (uint32_t next = 0; next < draw->segments + 2; next++) {
        struct control_point after =
            next <= draw->segments ? lanes_point(assembly, lanes, next) : to;
        if (drawing->inputs->params->show_lod)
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
            segment.widths[0] = segment.widths[1];
            segment.widths[1] =
                draw->width * lanes_width(assembly, lanes, at + drawn, segment.along[1]);
            segment.ends[0] = from.position;
            segment.ends[1] = v3_mix(from.position, to.position, drawn);
            views_queue(drawing, &segment, is_live);
        }
        before = from;
        from = next ? to : after;
        to = after;
    }
}

void KERNEL(strands_draw)(const struct strand_inputs *inputs, const bundle_draw *draw)
{
    struct assembly assembly; // its cage is large, and filled only as far as needed
    assembly.groom = inputs->groom;
    assembly.style = inputs->params->style;
    assembly.is_styled = inputs->params->full_segments;
    assembly_begin(&assembly, draw->bundle, draw->segments, draw->subdivision);
    struct drawing drawing; // and of its queues, only those that are used
    drawing.inputs = inputs;
    drawing.draw = draw;
    drawing.fragments = (struct fragment_queue){0};
    drawing.additions.count = 0;
    EACH_LANE (i, draw->view_mask)
        drawing.segments[i] = (struct segment_queue){0};
    for (uint32_t first = 0; first < draw->strands; first += LANES) {
        struct strand_lanes lanes = {0};
        lanes_begin(&assembly, first, draw->strands, &lanes);
        lanes_draw(&drawing, &assembly, &lanes);
    }
    EACH_LANE (i, draw->view_mask)
        if (drawing.segments[i].count)
            segments_draw(&drawing, i, &drawing.segments[i].waiting, drawing.segments[i].count);
    additions_flush(&drawing.additions, inputs->buffers[1]);
}
