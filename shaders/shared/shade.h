// Deferred shading of both G-buffer layers (Lipp et al., section 3.4). Constant 2 selects the debug
// outputs, and constant 3 a file's own colours.
#ifndef GROOMD_SHADERS_SHARED_SHADE_H
#define GROOMD_SHADERS_SHARED_SHADE_H

#include "shaders/shared/hair.h"
#include "shaders/shared/shaded.h"

#define RIM_RADIUS 0.02f // metres: about a lock's width
#define RIM_PAIRS 4
#define AROUND_TAPS 12

// `depth` is from the scene's centre.
SHARED rgb debug_color(uint show, fragment f, v3 tangent, real depth)
{
    rgb shown = rgb_grey(f.visibility);
    if (show == SHOW_DEPTH)
        shown = rgb_grey(0.5f - 0.5f * depth);
    else if (show == SHOW_TANGENT)
        shown = rgb_make(0.5f + 0.5f * tangent.x, 0.5f + 0.5f * tangent.y, 0.5f + 0.5f * tangent.z);
    else if (show == SHOW_UVW)
        shown = rgb_make(real_of(f.tag >> 6 & 63u) / 63.0f, real_of(f.tag & 63u) / 63.0f, f.along);
    // The strand stage puts the level where the visibility goes. Blue is the least, red is all.
    EACH_CHANNEL (c) {
        if (show == SHOW_LOD)
            shown.at[c] = 1.5f - real_abs(3.0f * f.visibility - 1.5f * float_of(2 - c));
        shown.at[c] = srgb_decode(real_clamp(shown.at[c], 0.0f, 1.0f));
    }
    return shown;
}

// The depth of the hair around a pixel, in a few directions. Each is the mean of two opposite
// centre samples, so that a slope is not taken for a ridge.
RECORD(rim_depths)
{
    real at[RIM_PAIRS];
};

SHARED bits clamped_index(tile_params tile, real x, real y)
{
    return tile.first_region_pixel +
           rect_index(tile.region,
                      real_clamp(x, float_of(tile.region[0]), float_of(tile.region[2] - 1)),
                      real_clamp(y, float_of(tile.region[1]), float_of(tile.region[3] - 1)));
}

SHARED real center_depth(pass_inputs from, real x, real y)
{
    tile_params tile = params_of(from).tile;
    bits index = clamped_index(tile, x, y);
    bits high = tile.samples == 1u ? gbuffer_word_load(from, 8u * index + 1u)
                                   : sample_word_load(from, 2u * tile.samples * index + 1u);
    return real_of(high >> KEY_DEPTH_SHIFT) * (1.0f / KEY_DEPTH_MAX);
}

SHARED rim_depths rim_find(pass_inputs from, real x, real y, real depth)
{
    tile_params tile = params_of(from).tile;
    real radius = real_min(RIM_RADIUS * tile.metre_pixels / (tile.near + tile.depth_range * depth),
                           splat(float_of(MAX_RIM_PIXELS)));
    rim_depths rim;
    UNROLLED
    for (int i = 0; i < RIM_PAIRS; i++) {
        // Turning by the golden angle at each step outwards leaves no direction favoured.
        real turns = splat(0.381966f * float_of(i) + 0.05f),
             reach = radius * (float_of(i + 2) / float_of(RIM_PAIRS + 1));
        real dx = real_floor(reach * sine(turns + 0.25f) + 0.5f),
             dy = real_floor(reach * sine(turns) + 0.5f);
        rim.at[i] =
            0.5f * (center_depth(from, x + dx, y + dy) + center_depth(from, x - dx, y - dy));
    }
    return rim;
}

// Baked visibility is too coarse to show locks, so their relief comes from the depths around.
SHARED real exposure_of(pass_inputs from, rim_depths rim, real depth)
{
    real exposure = splat(0.0f);
    UNROLLED
    for (int i = 0; i < RIM_PAIRS; i++) {
        real above = real_max(rim.at[i] - depth, splat(0.0f)) * params_of(from).tile.depth_metres;
        exposure += above / (above + 0.5f * RIM_RADIUS);
    }
    return exposure * (1.0f / RIM_PAIRS);
}

SHARED rgb fragment_shade(pass_inputs from, fragment f, real x, real y, hair_context context)
{
    tile_params tile = params_of(from).tile;
    v3 tangent = scene_tangent(params_of(from), f.tangent), ray = tile_ray(tile, x, y);
    real depth = tile.near + tile.depth_range * f.depth;
    if (constant_of(from, SHOWS_DEBUG) != 0u)
        return debug_color(params_of(from).show, f, tangent, depth - tile.eye[3]);
    return hair_radiance(from, params_of(from).fibre,
                         pigment_absorption(from, params_of(from).fibre,
                                            constant_of(from, HAS_FILE_COLORS) != 0u, f),
                         v3_add(v3_of(tile.eye), v3_scale(ray, depth)),
                         fibre_make(tangent, v3_unit(v3_scale(ray, splat(-1.0f)))), f, context);
}

// Eq. 8. Shifting a point by Delta mean free paths takes Delta off its optical depth. Beta is the
// coverage that LOD has left, after widening.
SHARED real depth_correction(pass_inputs from)
{
    if (params_of(from).depth_correction == 0u)
        return splat(0.0f);
    float beta =
        (float_of(totals_of(from).kept) + 1.0f) / (float_of(totals_of(from).visible) + 1.0f);
    return real_max(-0.6931472f * real_log2(splat(beta)), splat(0.0f));
}

// The optical depth of the hair a few strands away from a pixel, from the light that it lets by.
SHARED real optical_depth_around(pass_inputs from, real x, real y, real depth)
{
    tile_params tile = params_of(from).tile;
    real radius = real_min(12.0f * tile.strand_pixels / (tile.near + tile.depth_range * depth),
                           splat(float_of(MAX_RIM_PIXELS)));
    real through = splat(0.0f);
    for (int i = 0; i < AROUND_TAPS; i++) {
        v3 tap = disc_point(AROUND_TAPS + i, 2 * AROUND_TAPS);
        bits index = clamped_index(tile, x + real_floor(radius * tap.x + 0.5f),
                                   y + real_floor(radius * tap.y + 0.5f));
        real sum = real_min(real_of(gbuffer_word_load(from, 8u * index + 4u)),
                            splat(float_of(OPTICAL_FULL)));
        through += real_exp(sum * (-1.0f / OPTICAL_ONE));
    }
    return real_max(-0.6931472f * real_log2(through / float_of(AROUND_TAPS)), splat(0.0f));
}

// The optical depth of the hair that shares a strand's pixel.
SHARED real other_hair(real pixel_depth, fragment f, real strand_pixels, real near_depth)
{
    // Leaving the strand itself out keeps its width out of its colour. A full sum has more to it.
    real fullness = pixel_depth * (OPTICAL_ONE / float_of(OPTICAL_FULL));
    real others = real_max(pixel_depth - f.coverage * (1.0f - fullness * fullness), splat(0.0f));
    // A wide strand fills the sum by itself, and then only the pixels around can tell.
    return real_mix(others, near_depth, real_clamp(1.5f * strand_pixels - 0.3f, 0.0f, 1.0f));
}

// `index` is the pixel's in the G-buffer.
SHARED bits4 pixel_shade(pass_inputs from, bits index, real x, real y)
{
    bits4 keys = gbuffer_load(from, 2u * index);
    shaded_pixel p;
    p.front = p.rest = rgb_grey(splat(0.0f));
    p.depth = p.hits = splat(0.0f);
    p.is_touched = keys.w != KEY_EMPTY;
    if (!any_lane(p.is_touched))
        return bits4_make(splat_bits(0u), splat_bits(0u), splat_bits(0u), splat_bits(0u));
    bits4 sums = gbuffer_load(from, 2u * index + 1u);
    hair_context context;
    real optical_depth =
        real_min(real_of(sums.x + sums.y), splat(float_of(OPTICAL_FULL))) / OPTICAL_ONE;
    context.correction = depth_correction(from);
    real front_depth = key_unpack(keys.z, keys.w).depth;
    rim_depths rim = rim_find(from, x, y, front_depth);
    real near_depth = optical_depth;
    if (params_of(from).tile.has_offsets != 0u)
        near_depth = optical_depth_around(from, x, y, front_depth);

    // The loop takes the samples, and then the conservative layer's strand.
    uint samples = params_of(from).tile.samples, shades_front = params_of(from).shades_front,
         i = 0u;
    do {
        bool is_front = i == samples;
        bits low = is_front ? keys.z : keys.x, high = is_front ? keys.w : keys.y;
        if (samples > 1u && !is_front) {
            low = sample_word_load(from, 2u * (index * samples + i));
            high = sample_word_load(from, 2u * (index * samples + i) + 1u);
        }
        mask counts = high != KEY_EMPTY;
        // A strand that is shaded as the front one does not count among the rest as well.
        if (shades_front != 0u && !is_front && front_is_placed(params_of(from).tile))
            counts = both(counts, either(high != keys.w, low != keys.z));
        if (!any_lane(counts))
            continue;
        fragment f = key_unpack(low, high);
        tile_params tile = params_of(from).tile;
        context.strand_pixels = (tile.has_offsets != 0u ? tile.strand_pixels : 0.0f) /
                                (tile.near + tile.depth_range * f.depth);
        context.optical_depth = other_hair(optical_depth, f, context.strand_pixels, near_depth);
        context.exposure = exposure_of(from, rim, f.depth);
        rgb color = fragment_shade(from, f, x + (is_front ? 0.5f : sample_x(samples, i)),
                                   y + (is_front ? 0.5f : sample_y(samples, i)), context);
        if (is_front) {
            p.front = color;
            continue;
        }
        EACH_CHANNEL (c)
            p.rest.at[c] += real_choose(counts, color.at[c], splat(0.0f));
        p.depth += real_choose(counts, f.depth, splat(0.0f));
        p.hits += real_choose(counts, splat(1.0f), splat(0.0f));
    } while (++i < samples + shades_front);

    real share = 1.0f / real_max(p.hits, splat(1.0f));
    EACH_CHANNEL (c)
        p.rest.at[c] *= share;
    p.depth = real_choose(p.hits > 0.0f, p.depth * share, front_depth);
    p.hits /= float_of(samples);
    return shaded_pack(p);
}

#endif
