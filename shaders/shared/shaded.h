// What the shading pass leaves for the filter, in 16 bytes. All zeroes is a pixel with no hair.
#ifndef GROOMD_SHADERS_SHARED_SHADED_H
#define GROOMD_SHADERS_SHARED_SHADED_H

#include "shaders/shared/color.h"
#include "shaders/shared/key.h"

RECORD(shaded_pixel)
{
    rgb front;  // the conservative layer's strand, where it is shaded
    rgb rest;   // the mean of the centre layer's samples
    real depth; // of those samples, or else of the front strand
    real hits;  // the fraction of the samples that count
    mask is_touched;
};

SHARED bits4 shaded_pack(shaded_pixel p)
{
    bits kept = bits_choose(p.is_touched, splat_bits(~0u), splat_bits(0u));
    return bits4_make(
        kept & pair_pack(p.front.at[0], p.front.at[1]),
        kept & pair_pack(p.front.at[2], p.rest.at[0]), kept & pair_pack(p.rest.at[1], p.rest.at[2]),
        kept & (quantize(p.depth, 65535.0f) << 16 | quantize(p.hits, 8.0f) << 1 | 1u));
}

SHARED shaded_pixel shaded_unpack(bits4 record)
{
    shaded_pixel p;
    p.front = layer_color(record);
    p.rest = rgb_make(pair_high(record.y), pair_low(record.z), pair_high(record.z));
    p.depth = real_of(record.w >> 16) * (1.0f / 65535.0f);
    p.hits = real_of(record.w >> 1 & 15u) * 0.125f;
    p.is_touched = record.w != 0u;
    return p;
}

// The front strand is only known to be somewhere in its pixel. Where a pixel is wider than 4 mm,
// that is too little to shade it by, and the samples alone give the colour.
SHARED bool front_is_placed(tile_params tile)
{
    return 0.004f * tile.metre_pixels > tile.near + 0.5f * tile.depth_range;
}

SHARED v3 scene_tangent(shade_params pass, v3 tangent)
{
    return v3_unit(v3_make(row_apply(pass.to_scene[0], tangent),
                           row_apply(pass.to_scene[1], tangent),
                           row_apply(pass.to_scene[2], tangent)));
}

#endif
