// What a row of fragments does to a deep opacity map. shaders/passes/opacity.comp is the same on
// the device.
#ifndef GROOMD_PIPELINE_NATIVE_OPACITY_H
#define GROOMD_PIPELINE_NATIVE_OPACITY_H

#include "pipeline/native/inputs.h"
#include "pipeline/native/line.h"
#include "pipeline/native/memory.h"
#include "shaders/shared/key.h"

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

SHARED void layers_draw(const struct strand_inputs *inputs, const bundle_draw *draw, bits tag,
                        const struct column *column, whole is_live)
{
    bits held = live_gather(inputs->buffers[0], column, is_live);
    real behind = real_max(real_of(held - nearness_of(column)), splat(0)) * (1 / OPACITY_DEPTH_MAX);
    real layer = real_min(real_sqrt(behind) * (float)OPACITY_LAYERS, splat(OPACITY_LAYERS - 1));
    bits index = (bits)column->pixel * OPACITY_LAYERS + bits_of(layer);
    bits optical = optical_amount(*draw, row_opacity(column), column->run, tag);
    EACH_LANE (lane, lane_mask(is_live & (optical != 0)))
        __atomic_fetch_add((uint32_t *)inputs->buffers[1] + index[lane], optical[lane],
                           __ATOMIC_RELAXED);
}

#endif
