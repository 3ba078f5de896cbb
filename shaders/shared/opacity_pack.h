// Turns a texel's layers into 16 bytes: the nearest depth, the total optical depth, and the depths
// at which the sum passes each of six rising levels. A stray hair far in front of the rest then
// costs no precision where the rest begins.
#ifndef GROOMD_SHADERS_SHARED_OPACITY_PACK_H
#define GROOMD_SHADERS_SHARED_OPACITY_PACK_H

#include "shaders/shared/key.h"

// The layers are bound as the G-buffer, and the nearest depths as the samples.
SHARED bits4 texel_pack(pass_inputs from, bits texel)
{
    real sums[OPACITY_LAYERS], total = splat(0.0f);
    UNROLLED
    for (uint i = 0u; i < OPACITY_LAYERS; i += 4u) {
        bits4 four = gbuffer_load(from, texel * (OPACITY_LAYERS / 4u) + i / 4u);
        sums[i] = real_of(four.x) / OPTICAL_ONE;
        sums[i + 1u] = real_of(four.y) / OPTICAL_ONE;
        sums[i + 2u] = real_of(four.z) / OPTICAL_ONE;
        sums[i + 3u] = real_of(four.w) / OPTICAL_ONE;
        total += sums[i] + sums[i + 1u] + sums[i + 2u] + sums[i + 3u];
    }
    // Level k is (1 + total)^((k / 6)^2) - 1. The last is a little short, to stay within the hair.
    real exponent = real_log2(real_max(1.0f + 0.995f * total, splat(1.0f))), levels[6], layers[6],
         passed = splat(0.0f);
    UNROLLED
    for (int k = 0; k < 6; k++) {
        levels[k] = real_exp2(exponent * (float_of((k + 1) * (k + 1)) / 36.0f)) - 1.0f;
        layers[k] = splat(0.0f);
    }
    UNROLLED
    for (uint i = 0u; i < OPACITY_LAYERS; i++) {
        real inverse = 1.0f / (sums[i] + 1e-9f);
        UNROLLED
        for (int k = 0; k < 6; k++)
            layers[k] += real_clamp((levels[k] - passed) * inverse, 0.0f, 1.0f);
        passed += sums[i];
    }
    real start = 1.0f - real_of(sample_word_load(from, texel)) / OPACITY_DEPTH_MAX;
    bits knots[6];
    UNROLLED
    for (int k = 0; k < 6; k++)
        knots[k] = quantize(start + real_square(layers[k] / float_of(OPACITY_LAYERS)), 65535.0f);
    return bits4_make(
        quantize(start, 65535.0f) | quantize(exponent / OPACITY_MAX_EXPONENT, 65535.0f) << 16,
        knots[0] | knots[1] << 16, knots[2] | knots[3] << 16, knots[4] | knots[5] << 16);
}

#endif
