// What a row of fragments does to a deep opacity map. shaders/passes/opacity.comp is the same on
// the device.
#ifndef GROOMD_PIPELINE_NATIVE_OPACITY_H
#define GROOMD_PIPELINE_NATIVE_OPACITY_H

#include "pipeline/native/inputs.h"
#include "pipeline/native/line.h"
#include "pipeline/native/memory.h"
#include "pipeline/native/segment.h"
#include "shaders/shared/key.h"

enum { MOST_ADDITIONS = 128 };

// Lanes that are not live read the first word.
SHARED bits live_gather(const uint32_t *words, const struct column *column, mask is_live)
{
    return words_gather(words, (bits)(column->pixel & is_live));
}

SHARED bits nearness_of(const struct column *column)
{
    return bits_of(real_clamp(1.0f - column->depth, 0, 1) * OPACITY_DEPTH_MAX);
}

SHARED void nearest_draw(const struct strand_inputs *inputs, const struct column *column,
                         whole is_live)
{
    uint32_t *nearest = inputs->buffers[0];
    bits nearness = nearness_of(column), held = live_gather(nearest, column, is_live);
    EACH_LANE (lane, lane_mask(is_live & ((whole)nearness > (whole)held))) {
        uint32_t seen = held[lane];
        while (nearness[lane] > seen &&
               !__atomic_compare_exchange_n(&nearest[column->pixel[lane]], &seen, nearness[lane],
                                            true, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            continue;
    }
}

// An atomic addition waits for its cache line, so additions are put off while their lines load.
struct addition_queue {
    uint32_t words[MOST_ADDITIONS + LANES], amounts[MOST_ADDITIONS + LANES];
    uint32_t count;
};

static void additions_flush(struct addition_queue *queue, uint32_t *layers)
{
    for (uint32_t i = 0; i < queue->count; i++)
        __builtin_prefetch(layers + queue->words[i], 1);
    for (uint32_t i = 0; i < queue->count; i++)
        __atomic_fetch_add(layers + queue->words[i], queue->amounts[i], __ATOMIC_RELAXED);
    queue->count = 0;
}

SHARED void layers_draw(const struct strand_inputs *inputs, struct addition_queue *queue,
                        const struct column *column, bits optical, mask is_live)
{
    bits held = live_gather(inputs->buffers[0], column, is_live);
    real behind = real_max(real_of(held - nearness_of(column)), splat(0)) * (1 / OPACITY_DEPTH_MAX);
    real layer = real_min(real_sqrt(behind) * (float)OPACITY_LAYERS, splat(OPACITY_LAYERS - 1));
    uint32_t lanes = lane_mask(is_live & (optical != 0));
    bits order = packing_order(lanes), amounts = bits_pick(optical, order);
    bits words = bits_pick((bits)column->pixel * OPACITY_LAYERS + bits_of(layer), order);
    memcpy(queue->words + queue->count, &words, sizeof words);
    memcpy(queue->amounts + queue->count, &amounts, sizeof amounts);
    queue->count += lanes_count(lanes);
    if (queue->count >= MOST_ADDITIONS)
        additions_flush(queue, inputs->buffers[1]);
}

// Draws segments into a view that has fine strands. Such a view holds the whole groom, and has no
// perspective, so there is little to clip and nothing to divide.
SHARED void fine_lines_draw(const struct strand_inputs *inputs, enum strand_target target,
                            struct addition_queue *queue, const bundle_draw *draw,
                            const strand_view *view, const union segment *segment, mask is_drawn)
{
    struct projected a = project(view, segment->ends[0]), b = project(view, segment->ends[1]);
    mask is_steep = real_abs(b.y - a.y) > real_abs(b.x - a.x);
    real a_major = real_choose(is_steep, a.y, a.x), a_minor = real_choose(is_steep, a.x, a.y);
    real b_major = real_choose(is_steep, b.y, b.x), b_minor = real_choose(is_steep, b.x, b.y);
    real from = real_min(a_major, b_major), to = real_max(a_major, b_major);
    real per_column =
        real_choose(b_major < a_major, splat(-1), splat(1)) / real_max(to - from, splat(1e-9f));
    real slope = (b_minor - a_minor) * per_column;
    real stretch = view->focal * real_sqrt(1.0f + slope * slope);
    real side = splat(view->width), one = splat(1), end = real_min(to, side);
    real column_stride = real_choose(is_steep, side, one),
         row_stride = real_choose(is_steep, one, side);
    for (real x = real_floor(real_max(from, splat(0))); any_lane(is_drawn &= x < end); x += 1.0f) {
        real first = real_max(from, x), last = real_min(to, x + 1.0f);
        real within = (0.5f * (first + last) - a_major) * per_column;
        real row = real_floor(a_minor + slope * (x + 0.5f - a_major));
        mask is_live = is_drawn & (row >= 0) & (row < side);
        struct column column = {
            .depth = real_mix(a.depth, b.depth, within),
            .pixel = (whole)(view->first_pixel + bits_of(x * column_stride + row * row_stride))};
        if (target == TARGET_NEAREST) {
            nearest_draw(inputs, &column, is_live);
            continue;
        }
        real thickness = stretch * real_mix(segment->widths[0], segment->widths[1], within);
        layers_draw(inputs, queue, &column,
                    optical_amount(*draw, thickness, last - first, segment->tag), is_live);
    }
}

#endif
