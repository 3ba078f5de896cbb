// Deferred shading of both G-buffer layers (Lipp et al., section 3.4). Constant 2 selects the debug
// outputs, and constant 3 a file's own colours.
#ifndef GROOMD_SHADERS_SHARED_SHADE_H
#define GROOMD_SHADERS_SHARED_SHADE_H

#include "shaders/shared/edge.h"
#include "shaders/shared/hair.h"
#include "shaders/shared/pigment.h"
#include "shaders/shared/shaded.h"

#define RIM_PAIRS 4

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

// The hair around a pixel.
RECORD(rim_depths)
{
    // In a few directions. Each is the mean of two opposite centre samples, so that a slope is not
    // taken for a ridge.
    real at[RIM_PAIRS];
    real optical_depth;
};

SHARED bits clamped_index(tile_params tile, real x, real y)
{
    return tile.first_region_pixel +
           rect_index(tile.region,
                      real_clamp(x, float_of(tile.region[0]), float_of(tile.region[2] - 1)),
                      real_clamp(y, float_of(tile.region[1]), float_of(tile.region[3] - 1)));
}

SHARED real center_depth(pass_inputs from, bits index)
{
    uint samples = params_of(from).tile.samples;
    bits high = samples == 1u ? gbuffer_word_load(from, 8u * index + 1u)
                              : sample_word_load(from, 2u * samples * index + 1u);
    return real_of(high >> KEY_DEPTH_SHIFT) * (1.0f / KEY_DEPTH_MAX);
}

// It falls as the pixel's optical depth rises, about as the light through it does.
SHARED real pixel_clearness(pass_inputs from, bits index)
{
    real sum =
        real_min(real_of(gbuffer_word_load(from, 8u * index + 4u)), splat(float_of(OPTICAL_FULL)));
    return 1.0f / (1.0f + sum * (0.5f / OPTICAL_ONE));
}

SHARED rim_depths rim_find(pass_inputs from, real x, real y, real depth)
{
    tile_params tile = params_of(from).tile;
    real radius = real_min(RIM_RADIUS * tile.metre_pixels / (tile.near + tile.depth_range * depth),
                           splat(float_of(MAX_RIM_PIXELS)));
    rim_depths rim;
    real clearness = splat(0.0f);
    UNROLLED
    for (int i = 0; i < RIM_PAIRS; i++) {
        // Turning by the golden angle at each step outwards leaves no direction favoured.
        real turns = splat(0.381966f * float_of(i) + 0.05f),
             reach = radius * (float_of(i + 1) / float_of(RIM_PAIRS));
        real dx = real_floor(reach * sine(turns + 0.25f) + 0.5f),
             dy = real_floor(reach * sine(turns) + 0.5f);
        bits one = clamped_index(tile, x + dx, y + dy), other = clamped_index(tile, x - dx, y - dy);
        rim.at[i] = 0.5f * (center_depth(from, one) + center_depth(from, other));
        clearness += pixel_clearness(from, one) + pixel_clearness(from, other);
    }
    rim.optical_depth = real_max(2.0f * (2.0f * RIM_PAIRS / clearness - 1.0f), splat(0.0f));
    return rim;
}

// Baked visibility is too coarse to show locks, so their relief comes from the depths around.
SHARED real exposure_of(pass_inputs from, rim_depths rim, real depth)
{
    real exposure = splat(0.0f);
    UNROLLED
    for (int i = 0; i < RIM_PAIRS; i++) {
        real above = real_max(rim.at[i] - depth, splat(0.0f)) * params_of(from).tile.depth_metres;
        exposure += above / (above + RIM_HEIGHT);
    }
    return exposure * (1.0f / RIM_PAIRS);
}

SHARED rgb fragment_shade(pass_inputs from, hair_place place, fragment f, real x, real y,
                          hair_context context)
{
    tile_params tile = params_of(from).tile;
    v3 tangent = scene_tangent(params_of(from), f.tangent), ray = tile_ray(tile, x, y);
    real depth = tile.near + tile.depth_range * f.depth;
    if (constant_of(from, SHOWS_DEBUG) != 0u)
        return debug_color(params_of(from).show, f, tangent, depth - tile.eye[3]);
    fibre_params material = params_of(from).fibre;
    rgb absorption =
        pigment_absorption(from, material, constant_of(from, HAS_FILE_COLORS) != 0u, f);
    fibre strand = fibre_make(tangent, v3_unit(v3_scale(ray, splat(-1.0f))));
    v3 position = v3_add(v3_of(tile.eye), v3_scale(ray, depth));
    return hair_radiance(
        from, material, place,
        hair_point_make(material, place, absorption, position, strand, f, context));
}

// TT is narrow, so where a mesh is close behind a strand it sees about what the pixel does.
SHARED backdrop backdrop_at(pass_inputs from, real x, real y, real depth)
{
    tile_params tile = params_of(from).tile;
    if (tile.has_meshes == 0u)
        return no_backdrop();
    bits4 mesh = meshes_load(from, tile.first_pixel + rect_index(tile.rect, x, y));
    real gap = real_max(edge_depth(tile, mesh.z) - depth, splat(0.0f)) * tile.depth_metres;
    real alpha = layer_alpha(mesh);
    backdrop seen;
    seen.radiance = layer_color(mesh);
    EACH_CHANNEL (c)
        seen.radiance.at[c] /= alpha + 1e-6f;
    seen.share = alpha * BACKDROP_SHARE * BACKDROP_REACH / (BACKDROP_REACH + gap);
    return seen;
}

// It is taken at the first sample, or at the front strand where that has hit nothing.
SHARED hair_place pixel_place(pass_inputs from, bits index, real x, real y, real front_depth,
                              rim_depths rim)
{
    tile_params tile = params_of(from).tile;
    real depth = center_depth(from, index);
    depth = real_choose(depth > 1.0f, front_depth, depth);
    v3 ray = tile_ray(tile, x + 0.5f, y + 0.5f);
    v3 position = v3_add(v3_of(tile.eye), v3_scale(ray, tile.near + tile.depth_range * depth));
    return hair_place_at(from, position, v3_unit(v3_scale(ray, splat(-1.0f))), rim.optical_depth,
                         backdrop_at(from, x, y, depth));
}

// Eq. 8. Shifting a point by Delta mean free paths takes Delta off its optical depth. Beta is the
// coverage that LOD has left, after widening.
SHARED real depth_correction(pass_inputs from)
{
    if (params_of(from).depth_correction == 0u)
        return splat(0.0f);
    float beta =
        (float_of(totals_of(from).kept) + 1.0f) / (float_of(totals_of(from).visible) + 1.0f);
    return real_max(-LN2 * real_log2(splat(beta)), splat(0.0f));
}

// The optical depth of the hair that shares a strand's pixel.
SHARED real other_hair(real pixel_depth, fragment f, real strand_pixels, rim_depths rim)
{
    // Leaving the strand itself out keeps its width out of its colour. A full sum has more to it.
    real fullness = pixel_depth * (OPTICAL_ONE / float_of(OPTICAL_FULL));
    real others = real_max(pixel_depth - f.coverage * (1.0f - fullness * fullness), splat(0.0f));
    // A wide strand fills the sum by itself, and then only the pixels around can tell.
    return real_mix(others, rim.optical_depth, real_clamp(1.5f * strand_pixels - 0.3f, 0.0f, 1.0f));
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
    hair_place place = pixel_place(from, index, x, y, front_depth, rim);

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
        real strand_pixels = tile.strand_pixels / (tile.near + tile.depth_range * f.depth);
        context.optical_depth = other_hair(optical_depth, f, strand_pixels, rim);
        context.strand_pixels = tile.has_offsets != 0u ? strand_pixels : splat(0.0f);
        context.exposure = exposure_of(from, rim, f.depth);
        rgb color = fragment_shade(from, place, f, x + (is_front ? 0.5f : sample_x(samples, i)),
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
