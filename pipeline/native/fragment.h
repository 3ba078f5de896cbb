// What a row of fragments does to each target. shaders/strands.comp and shaders/opacity.comp are
// the same on the device.
#ifndef GROOMD_PIPELINE_NATIVE_FRAGMENT_H
#define GROOMD_PIPELINE_NATIVE_FRAGMENT_H

#include "pipeline/native/line.h"
#include "pipeline/native/memory.h"
#include "pipeline/native/work.h"
#include "shaders/key.h"

struct segment {
    const bundle_draw *draw;
    v3 tangents[2];
    real along[2], visibility[2];
    bits tag;
};

struct native_pixel {
    uint64_t center, conservative;
    uint32_t optical[2];
    float near_depth, far_depth;
};
_Static_assert(sizeof(struct native_pixel) == sizeof(gbuffer_pixel), "they are the same record");

// Lanes that are not live read the first word.
SHARED bits live_gather(const uint32_t *words, const struct column *column, mask is_live)
{
    return words_gather(words, (bits)(column->pixel & is_live));
}

SHARED void key_lower(uint64_t *held, uint64_t key)
{
    uint64_t seen = PEEK(held);
    while (key < seen &&
           !__atomic_compare_exchange_n(held, &seen, key, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
        continue;
}

SHARED uint32_t key_depth(const uint64_t *key)
{
    return (uint32_t)(PEEK(key) >> (32 + KEY_DEPTH_SHIFT));
}

// The depth of the farthest of a pixel's samples.
SHARED uint32_t samples_depth(const struct strand_work *work, uint32_t samples, size_t index)
{
    if (samples == 1)
        return key_depth(&((const struct native_pixel *)work->buffers[0])[index].center);
    uint32_t farthest = 0;
    for (uint32_t i = 0; i < samples; i++) {
        uint32_t depth = key_depth((const uint64_t *)work->buffers[1] + index * samples + i);
        farthest = depth > farthest ? depth : farthest;
    }
    return farthest;
}

SHARED void keys_draw(const struct strand_work *work, uint32_t samples,
                      const struct segment *segment, const struct line *line,
                      const struct column *column, real opacity, uint32_t lanes)
{
    real t = real_mix(line->from_t, line->to_t, column->within);
    fragment_key key = key_pack(column->depth, opacity * column->run,
                                v3_mix(segment->tangents[0], segment->tangents[1], t), segment->tag,
                                real_mix(segment->along[0], segment->along[1], t),
                                real_mix(segment->visibility[0], segment->visibility[1], t));
    struct native_pixel *pixels = work->buffers[0];
    EACH_LANE (lane, lanes)
        key_lower(&pixels[column->pixel[lane]].conservative,
                  (uint64_t)key.high[lane] << 32 | key.low[lane]);
    for (uint32_t i = 0; i < samples; i++) {
        whole covers = row_covers(line, column, sample_x(samples, i), sample_y(samples, i));
        EACH_LANE (lane, lanes & lane_mask(covers)) {
            size_t index = (size_t)column->pixel[lane];
            key_lower(samples == 1 ? &pixels[index].center
                                   : (uint64_t *)work->buffers[1] + index * samples + i,
                      (uint64_t)key.high[lane] << 32 | key.low[lane]);
        }
    }
}

SHARED void gbuffer_draw(const struct strand_work *work, uint32_t samples,
                         const struct segment *segment, const struct line *line,
                         const struct column *column, whole is_live)
{
    bits depth = quantize(column->depth, KEY_DEPTH_MAX);
    uint32_t lanes =
        lane_mask(is_live & ((whole)depth <= (whole)live_gather(work->horizons, column, is_live)));
    if (!lanes)
        return;
    real opacity = row_opacity(column);
    bits optical = optical_amount(*segment->draw, opacity, column->run, segment->tag);
    uint32_t covering = samples == 1 ? lane_mask(row_covers(line, column, 0.5f, 0.5f)) : ~0u;
    uint32_t nearer = 0;
    EACH_LANE (lane, lanes) {
        size_t index = (size_t)column->pixel[lane];
        struct native_pixel *pixel = (struct native_pixel *)work->buffers[0] + index;
        if (column->depth[lane] >= pixel->far_depth)
            continue;
        uint32_t farthest = samples_depth(work, samples, index);
        uint32_t to_beat = covering >> lane & 1 ? farthest : key_depth(&pixel->conservative);
        nearer |= (uint32_t)(depth[lane] <= to_beat) << lane;
        if (PEEK(&pixel->optical[0]) < OPTICAL_FULL) {
            uint32_t *sum = &pixel->optical[column->depth[lane] >= pixel->near_depth];
            if (PEEK(sum) < OPTICAL_FULL)
                __atomic_fetch_add(sum, optical[lane], __ATOMIC_RELAXED);
        } else if (farthest < PEEK(&work->horizons[index])) {
            __atomic_store_n(&work->horizons[index], farthest, __ATOMIC_RELAXED);
        }
    }
    if (nearer)
        keys_draw(work, samples, segment, line, column, opacity, nearer);
}

SHARED bits nearness_of(const struct column *column)
{
    return bits_of(real_clamp(1.0f - column->depth, 0, 1) * OPACITY_DEPTH_MAX);
}

SHARED void nearest_draw(const struct strand_work *work, const struct column *column, whole is_live)
{
    uint32_t *nearest = work->buffers[0];
    bits nearness = nearness_of(column), held = live_gather(nearest, column, is_live);
    EACH_LANE (lane, lane_mask(is_live & ((whole)nearness > (whole)held))) {
        uint32_t seen = held[lane];
        while (nearness[lane] > seen &&
               !__atomic_compare_exchange_n(&nearest[column->pixel[lane]], &seen, nearness[lane],
                                            true, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            continue;
    }
}

SHARED void layers_draw(const struct strand_work *work, const struct segment *segment,
                        const struct column *column, whole is_live)
{
    bits held = live_gather(work->buffers[0], column, is_live);
    real behind = real_max(real_of(held - nearness_of(column)), splat(0)) * (1 / OPACITY_DEPTH_MAX);
    real layer = real_min(real_sqrt(behind) * (float)OPACITY_LAYERS, splat(OPACITY_LAYERS - 1));
    bits index = (bits)column->pixel * OPACITY_LAYERS + bits_of(layer);
    bits optical = optical_amount(*segment->draw, row_opacity(column), column->run, segment->tag);
    EACH_LANE (lane, lane_mask(is_live & (optical != 0)))
        __atomic_fetch_add((uint32_t *)work->buffers[1] + index[lane], optical[lane],
                           __ATOMIC_RELAXED);
}

#endif
