// A pixel of the blended buffer: all the see-through surfaces in front of the opaque meshes, as one
// layer. All zeroes is a pixel with none.
#ifndef GROOMD_SHADERS_SHARED_BLENDED_H
#define GROOMD_SHADERS_SHARED_BLENDED_H

#include "shaders/shared/color.h"

// A fainter surface does not count towards the layer's nearness.
#define LEAST_OPACITY 0.004f

RECORD(blended_pixel)
{
    rgb color, opacity; // the colour is premultiplied
    real nearness;      // 1 / depth, of the nearest surface
};

SHARED real rgb_mean(rgb color)
{
    return (color.at[0] + color.at[1] + color.at[2]) * (1.0f / 3.0f);
}

SHARED bits4 blended_pack(blended_pixel p)
{
    return layer_pack(p.color, p.opacity.at[0], pair_pack(p.opacity.at[1], p.opacity.at[2]),
                      real_as_bits(p.nearness));
}

SHARED blended_pixel blended_unpack(bits4 record)
{
    blended_pixel p;
    p.color = layer_color(record);
    p.opacity = rgb_make(layer_alpha(record), pair_low(record.z), pair_high(record.z));
    EACH_CHANNEL (c)
        p.opacity.at[c] = real_min(p.opacity.at[c], splat(1.0f));
    p.nearness = bits_as_real(record.w);
    return p;
}

// `color` has the hair, whose record is `strands`, over the opaque meshes. The layer goes in front
// of both, or between them.
SHARED rgb blended_insert(blended_pixel layer, bits4 strands, rgb color)
{
    real hair_is_nearer =
        real_choose(bits_as_real(strands.z) * layer.nearness < 1.0f, splat(1.0f), splat(0.0f));
    real shown = 1.0f - hair_is_nearer * layer_alpha(strands);
    rgb hair_color = layer_color(strands);
    EACH_CHANNEL (c)
        color.at[c] += shown * layer.color.at[c] -
                       layer.opacity.at[c] * (color.at[c] - hair_is_nearer * hair_color.at[c]);
    return color;
}

#endif
