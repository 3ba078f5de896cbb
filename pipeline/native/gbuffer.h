// What fragments do to the G-buffer. shaders/passes/strands.comp is the same on the device. Most
// lie behind their pixel's occluding depth, and the others are queued until they fill a vector.
#ifndef GROOMD_PIPELINE_NATIVE_GBUFFER_H
#define GROOMD_PIPELINE_NATIVE_GBUFFER_H

#include "pipeline/native/inputs.h"
#include "pipeline/native/line.h"
#include "pipeline/native/memory.h"
#include "pipeline/native/segment.h"
#include "shaders/shared/coverage.h"
#include "shaders/shared/key.h"

enum { PLAIN_FIELDS = 6, FRAGMENT_FIELDS = 9 };
enum { MOST_FRAGMENTS = 256, FIRST_SAMPLE_BIT = 16, OFFSET_SHIFT = 12 };

union fragments {
    struct {
        bits pixel;
        bits source; // its segment's lane, a bit for each sample that it covers, and its offset
        real depth, opacity, run;
        real t;                         // along the segment
        real middle, half_width, begin; // as in a pixel_strip, for the coverage masks alone
    };
    bits fields[FRAGMENT_FIELDS];
};

// All are from one vector of segments.
struct fragment_queue {
    uint32_t fields[FRAGMENT_FIELDS][MOST_FRAGMENTS + LANES];
    uint32_t count;
};

struct native_pixel {
    uint64_t center, conservative;
    uint32_t optical[2];
    float near_depth, far_depth;
};
_Static_assert(sizeof(struct native_pixel) == sizeof(gbuffer_pixel), "they are the same record");

SHARED void fragments_queue(struct fragment_queue *queue, const struct strand_inputs *inputs,
                            const strand_view *view, uint32_t samples, const struct line *line,
                            const struct column *column, mask is_live)
{
    bits occluding = words_gather(inputs->occluding_depths, (bits)(column->pixel & is_live));
    uint32_t lanes =
        lane_mask(is_live & ((whole)quantize(column->depth, KEY_DEPTH_MAX) <= (whole)occluding));
    if (!lanes)
        return;
    union fragments row = {.pixel = (bits)column->pixel,
                           .source = lane_indices(),
                           .depth = column->depth,
                           .opacity = row_opacity(column),
                           .run = column->run,
                           .t = real_mix(line->from_t, line->to_t, column->within),
                           .middle = column->middle - column->row - 0.5f,
                           .half_width = 0.5f * column->thickness,
                           .begin = column->begin};
    for (uint32_t i = 0; i < samples; i++)
        row.source |= (bits)row_covers(line, column, sample_x(samples, i), sample_y(samples, i)) &
                      FIRST_SAMPLE_BIT << i;
    if (view->has_offsets)
        row.source |= offset_code(row_offset(line, column)) << OFFSET_SHIFT;
    bits order = packing_order(lanes);
    uint32_t count = queue->count;
    UNROLLED
    for (int i = 0; i < FRAGMENT_FIELDS; i++) {
        if (i == PLAIN_FIELDS && !inputs->masks)
            break;
        bits packed = bits_pick(row.fields[i], order);
        memcpy(&queue->fields[i][count], &packed, sizeof packed);
    }
    queue->count = count + lanes_count(lanes);
}

// Lowers keys that are `stride` apart, of which `held` are the high words as they were last seen.
SHARED void keys_lower(uint64_t *keys, size_t stride, bits pixel, fragment_key key, bits held,
                       mask is_live)
{
    EACH_LANE (lane, lane_mask(is_live & (key.high <= held))) {
        uint64_t *place = keys + stride * pixel[lane], seen = PEEK(place);
        uint64_t lowered = (uint64_t)key.high[lane] << 32 | key.low[lane];
        while (lowered < seen && !__atomic_compare_exchange_n(place, &seen, lowered, true,
                                                              __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            continue;
    }
}

SHARED fragment_key key_of(const union segment *segment, const union fragments *f)
{
    bits lane = f->source;
    return key_pack(
        f->depth, f->opacity * f->run,
        v3_mix(v3_pick(segment->tangents[0], lane), v3_pick(segment->tangents[1], lane), f->t),
        bits_pick(segment->tag, lane),
        real_mix(real_pick(segment->along[0], lane), real_pick(segment->along[1], lane), f->t),
        real_mix(real_pick(segment->visibility[0], lane), real_pick(segment->visibility[1], lane),
                 f->t));
}

// Other threads change the pixels meanwhile, and there is no atomic load of a vector. Stale words
// are harmless: keys only fall, and sums only rise.
__attribute__((no_sanitize("thread"))) static inline void
pixels_peek(const struct native_pixel *pixels, const bits *index, bits4 *keys, bits4 *sums)
{
    *keys = records_gather(&pixels->center, sizeof *pixels, *index);
    *sums = records_gather(pixels->optical, sizeof *pixels, *index);
}

SHARED void masks_add(uint32_t *masks, const struct line *line, const union fragments *f,
                      mask is_live)
{
    bits points =
        strip_mask((pixel_strip){.is_steep = (mask)bits_pick((bits)line->is_steep, f->source),
                                 .slope = real_pick(line->slope, f->source),
                                 .middle = f->middle,
                                 .half_width = f->half_width,
                                 .begin = f->begin,
                                 .end = f->begin + f->run});
    EACH_LANE (lane, lane_mask(is_live & (points != 0)))
        if (points[lane] & ~PEEK(&masks[f->pixel[lane]]))
            __atomic_fetch_or(&masks[f->pixel[lane]], points[lane], __ATOMIC_RELAXED);
}

SHARED void fragments_draw(const struct strand_inputs *inputs, uint32_t samples,
                           const bundle_draw *draw, const union segment *segment,
                           const struct line *line, const union fragments *f, mask is_live)
{
    struct native_pixel *pixels = inputs->buffers[0];
    bits pixel = f->pixel & (bits)is_live;
    bits4 keys, sums;
    pixels_peek(pixels, &pixel, &keys, &sums);
    is_live &= f->depth < (real)sums.w;

    fragment_key key = key_of(segment, f);
    if (any_lane(f->source >> OFFSET_SHIFT != 0))
        key.high = key_with_offset(key.high, f->source >> OFFSET_SHIFT & 15);
    keys_lower(&pixels->conservative, sizeof *pixels / sizeof(uint64_t), pixel, key, keys.w,
               is_live);
    bits farthest = splat_bits(0);
    for (uint32_t i = 0; i < samples; i++) {
        uint64_t *first = samples == 1 ? &pixels->center : (uint64_t *)inputs->buffers[1] + i;
        bits held = samples == 1 ? keys.y : words_gather(first, 2 * samples * pixel + 1);
        farthest = bits_choose(held > farthest, held, farthest);
        keys_lower(first, samples == 1 ? sizeof *pixels / sizeof *first : samples, pixel, key, held,
                   is_live & ((f->source & FIRST_SAMPLE_BIT << i) != 0));
    }

    mask is_behind = f->depth >= (real)sums.z, is_opaque = (whole)sums.x >= (int32_t)OPTICAL_FULL;
    mask adds = ~is_opaque & ~(is_behind & ((whole)sums.y >= (int32_t)OPTICAL_FULL));
    bits optical = optical_amount(*draw, f->opacity, f->run, bits_pick(segment->tag, f->source));
    bits word = 8 * pixel + (4 - (bits)is_behind);
    adds &= is_live & (optical != 0);
    EACH_LANE (lane, lane_mask(adds))
        __atomic_fetch_add((uint32_t *)pixels + word[lane], optical[lane], __ATOMIC_RELAXED);
    if (inputs->masks && any_lane(adds & ~is_behind))
        masks_add(inputs->masks, line, f, adds & ~is_behind);

    farthest >>= KEY_DEPTH_SHIFT;
    EACH_LANE (lane, lane_mask(is_live & is_opaque &
                               ((whole)farthest < (whole)(key.high >> KEY_DEPTH_SHIFT))))
        __atomic_store_n(&inputs->occluding_depths[pixel[lane]], farthest[lane], __ATOMIC_RELAXED);
}

SHARED void fragments_flush(struct fragment_queue *queue, const struct strand_inputs *inputs,
                            uint32_t samples, const bundle_draw *draw, const union segment *segment,
                            const struct line *line)
{
    for (uint32_t first = 0; first < queue->count; first += LANES) {
        union fragments f;
        UNROLLED
        for (int i = 0; i < FRAGMENT_FIELDS; i++)
            memcpy(&f.fields[i], &queue->fields[i][first], sizeof f.fields[i]);
        fragments_draw(inputs, samples, draw, segment, line, &f,
                       (whole)lane_indices() < (int32_t)(queue->count - first));
    }
    queue->count = 0;
}

#endif
