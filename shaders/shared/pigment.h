// A strand's absorption, looked up by its uvw coordinate.
#ifndef GROOMD_SHADERS_SHARED_PIGMENT_H
#define GROOMD_SHADERS_SHARED_PIGMENT_H

#include "shaders/shared/color.h"
#include "shaders/shared/key.h"

#define LOCK_CELLS 22.0f // across the scalp, which makes a patch about a lock wide

// The hash of a strand's patch, in staggered rows of `cells` across the scalp. Each strand strays
// a little, so that patches have soft edges.
SHARED bits patch_hash(bits tag, bits strand_hash, float cells, uint seed)
{
    real first = random_byte(strand_hash, 2), second = random_byte(strand_hash, 3);
    real u = (real_of(tag >> 6 & 63u) + first) * (cells / 64.0f) + 0.5f * second;
    real row = real_floor((real_of(tag & 63u) + second) * (cells / 64.0f) + 0.5f * first);
    return scramble(scramble(bits_of(u + 0.5f * row) + seed) + bits_of(row));
}

SHARED rgb pigment_absorption(pass_inputs from, fibre_params material, bool has_file_colors,
                              fragment f)
{
    // Pigments mix by their square roots, which is by the logarithm of the colour: evenly, to the
    // eye.
    rgb root = rgb_make(splat(material.pigment[0]), splat(material.pigment[1]),
                        splat(material.pigment[2]));
    if (has_file_colors) {
        real4 texel =
            file_color_sample(from, v3_make((real_of(f.tag >> 6 & 63u) + 0.5f) * (1.0f / 64.0f),
                                            (real_of(f.tag & 63u) + 0.5f) * (1.0f / 64.0f),
                                            (f.along * (COLOR_TABLE_DEPTH - 1.0f) + 0.5f) *
                                                (1.0f / COLOR_TABLE_DEPTH)));
        root = rgb_make(texel.x, texel.y, texel.z);
        EACH_CHANNEL (c)
            root.at[c] = -LN2 * material.color_scale *
                         real_log2(real_clamp(root.at[c], MIN_HAIR_COLOR, 1.0f));
    }
    bits own = scramble(f.tag + (material.seed << 15) + 1u);
    mask is_streak = random_unit(patch_hash(f.tag, own, material.streak_cells,
                                            material.seed + 77u)) < material.streak_fraction;
    real tip =
        real_clamp((f.along - material.tip_start) / (1.0001f - material.tip_start), 0.0f, 1.0f);
    tip *= tip * (3.0f - 2.0f * tip) * material.tip_amount;
    real lock = random_byte(patch_hash(f.tag, own, LOCK_CELLS, material.seed), 0);
    real shade = real_exp2(material.variation * (lock + 0.8f * random_byte(own, 0) - 0.9f));
    mask is_grey = random_byte(own, 1) < material.grey;
    rgb absorption;
    EACH_CHANNEL (c) {
        real mixed = real_mix(real_choose(is_streak, splat(material.streak_pigment[c]), root.at[c]),
                              splat(material.tip_pigment[c]), tip);
        absorption.at[c] = real_choose(is_grey, splat(GREY_ABSORPTION), real_square(shade * mixed));
    }
    return absorption;
}

#endif
