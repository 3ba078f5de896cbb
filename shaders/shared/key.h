// Packs a fragment into a G-buffer key, and back. interface.h gives the layout.
#ifndef GROOMD_SHADERS_SHARED_KEY_H
#define GROOMD_SHADERS_SHARED_KEY_H

#include "shaders/shared/basics.h"

RECORD(fragment_key)
{
    bits low, high;
};

SHARED bits quantize(real x, float steps)
{
    return bits_of(real_clamp(x, 0.0f, 1.0f) * steps + 0.5f);
}

// What is the same all along a strand: 3 bits that tell it from its neighbours, and its uv cell.
SHARED bits key_tag(bits identity, bits cell)
{
    return (identity & 7u) << 12 | cell;
}

SHARED fragment_key key_pack(real depth, real coverage, v3 tangent, bits tag, real along,
                             real visibility)
{
    // The octahedral map, with the lower half folded outwards.
    real scale = 1.0f / (real_abs(tangent.x) + real_abs(tangent.y) + real_abs(tangent.z) + 1e-20f);
    real x = tangent.x * scale, y = tangent.y * scale;
    real fold = real_max(-tangent.z * scale, splat(0.0f));
    x += real_choose(x < splat(0.0f), -fold, fold);
    y += real_choose(y < splat(0.0f), -fold, fold);

    fragment_key key;
    key.high = quantize(depth, KEY_DEPTH_MAX) << KEY_DEPTH_SHIFT |
               quantize(real_sqrt(coverage), 15.0f) << 11 | (tag >> 12) << 8 |
               quantize(0.5f + 0.5f * x, 254.0f);
    key.low = quantize(0.5f + 0.5f * y, 254.0f) << 24 | (tag & 4095u) << 12 |
              quantize(along, 63.0f) << 6 | quantize(visibility, 63.0f);
    return key;
}

// Where strands are wider than a pixel, the lowest 4 bits of a key's depth say where across its
// strand the pixel is. `offset` runs from -1 to 1, along the cross product of the tangent and the
// direction to the viewer. No code is 0.
SHARED bits offset_code(real offset)
{
    return 1u + quantize(0.5f + 0.5f * offset, 14.0f);
}

// The depth only ever grows, so what is hidden by the key's depth is hidden by the true one too.
SHARED bits key_with_offset(bits high, bits code)
{
    bits depth = bits_of(real_min(real_of(high >> KEY_DEPTH_SHIFT), splat(KEY_DEPTH_MAX - 30.0f)));
    bits marked = (((depth + 15u) & ~15u) | code) << KEY_DEPTH_SHIFT |
                  (high & ((1u << KEY_DEPTH_SHIFT) - 1u));
    return bits_choose(code != 0u, marked, high);
}

RECORD(fragment)
{
    v3 tangent; // in groom space
    real depth, coverage, along, visibility;
    bits tag;
    real offset; // where the key has one
};

SHARED fragment key_unpack(bits low, bits high)
{
    real x = real_of(high & 255u) * (1.0f / 127.0f) - 1.0f,
         y = real_of(low >> 24) * (1.0f / 127.0f) - 1.0f;
    real z = 1.0f - real_abs(x) - real_abs(y), fold = real_max(-z, splat(0.0f));
    fragment f;
    f.tangent = v3_unit(
        v3_make(x + real_choose(x < 0.0f, fold, -fold), y + real_choose(y < 0.0f, fold, -fold), z));
    f.depth = real_of(high >> KEY_DEPTH_SHIFT) * (1.0f / KEY_DEPTH_MAX);
    f.coverage = real_square(real_of(high >> 11 & 15u) * (1.0f / 15.0f));
    f.tag = key_tag(high >> 8, low >> 12 & 4095u);
    f.along = real_of(low >> 6 & 63u) * (1.0f / 63.0f);
    f.visibility = real_of(low & 63u) * (1.0f / 63.0f);
    f.offset = real_of(high >> KEY_DEPTH_SHIFT & 15u) * (1.0f / 7.0f) - 8.0f / 7.0f;
    return f;
}

// Vulkan's standard sample positions, in sixteenths of a pixel, from the lowest digit up.
SHARED float sample_x(uint samples, uint index)
{
    uint digits = samples == 1u   ? 0x8u
                  : samples == 2u ? 0x4cu
                  : samples == 4u ? 0xa2e6u
                                  : 0xfb135d79u;
    return float_of(digits >> (4u * index) & 15u) / 16.0f;
}

SHARED float sample_y(uint samples, uint index)
{
    uint digits = samples == 1u   ? 0x8u
                  : samples == 2u ? 0x4cu
                  : samples == 4u ? 0xea62u
                                  : 0x1f7d39b5u;
    return float_of(digits >> (4u * index) & 15u) / 16.0f;
}

// -ln(1 - opacity). Up to a half, a polynomial is within 0.3%.
SHARED real optical_depth_of(real opacity)
{
    real depth = opacity * (1.0f + opacity * (0.52f + opacity * (0.17f + opacity * 0.67f)));
    if (any_lane(opacity > 0.5f))
        depth = real_choose(opacity > 0.5f,
                            -LN2 * real_log2(real_max(1.0f - opacity, splat(0.005f))), depth);
    return depth;
}

// What a fragment adds to a sum. Scaling by the run makes two segments that meet in a pixel add up
// to one. Each strand rounds at a level of its own, so that far and fine hair does not round away.
SHARED bits optical_amount(bundle_draw draw, real opacity, real run, bits tag)
{
    return bits_of((OPTICAL_ONE / draw.solidity) * run * optical_depth_of(opacity * draw.solidity) +
                   random_unit(tag * 0x9e3779b1u));
}

#endif
