// Colours, and how they are kept between passes.
#ifndef GROOMD_SHADERS_SHARED_COLOR_H
#define GROOMD_SHADERS_SHARED_COLOR_H

#include "shaders/shared/basics.h"

// Arithmetic on colours is written for one channel `c`.
#define EACH_CHANNEL(c) UNROLLED for (int c = 0; c < 3; c++) // NOLINT(bugprone-macro-parentheses)

RECORD(rgb)
{
    real at[3];
};

SHARED rgb rgb_make(real red, real green, real blue)
{
    rgb color;
    color.at[0] = red;
    color.at[1] = green;
    color.at[2] = blue;
    return color;
}

SHARED rgb rgb_grey(real level)
{
    return rgb_make(level, level, level);
}

SHARED real srgb_decode(real encoded)
{
    return real_choose(encoded < 0.04045f, encoded * (1.0f / 12.92f),
                       real_exp2(2.4f * real_log2((encoded + 0.055f) * (1.0f / 1.055f))));
}

SHARED real srgb_encode(real linear)
{
    real curve = real_exp2(real_log2(real_max(linear, splat(1e-6f))) * (1.0f / 2.4f));
    return real_choose(linear < 0.0031308f, 12.92f * linear, 1.055f * curve - 0.055f);
}

// A value in [0, 60000] as 16 bits: 5 of exponent and 11 of mantissa. The offset puts 0 at code 0
// and spares the cases of a half float. A NaN becomes 0.
#define SHORT_OFFSET 6.103515625e-5f // 2^-14

SHARED bits short_pack(real x)
{
    real clamped = real_choose(x > 0.0f, real_min(x, splat(60000.0f)), splat(0.0f));
    return (real_as_bits(clamped + SHORT_OFFSET) - (113u << 23) + 0x800u) >> 12;
}

SHARED bits pair_pack(real low, real high)
{
    return short_pack(low) | short_pack(high) << 16;
}

SHARED real pair_low(bits pair)
{
    return bits_as_real(((pair & 0xffffu) << 12) + (113u << 23)) - SHORT_OFFSET;
}

SHARED real pair_high(bits pair)
{
    return pair_low(pair >> 16);
}

// The first two words of a record in the mesh and hair buffers: a premultiplied colour, and alpha.
SHARED bits4 layer_pack(rgb color, real alpha, bits third, bits fourth)
{
    return bits4_make(pair_pack(color.at[0], color.at[1]), pair_pack(color.at[2], alpha), third,
                      fourth);
}

SHARED rgb layer_color(bits4 record)
{
    return rgb_make(pair_low(record.x), pair_high(record.x), pair_low(record.y));
}

SHARED real layer_alpha(bits4 record)
{
    return pair_high(record.y);
}

#endif
