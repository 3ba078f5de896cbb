// Reads deep opacity maps.
#ifndef GROOMD_SHADERS_SHARED_HAIR_SHADOW_H
#define GROOMD_SHADERS_SHARED_HAIR_SHADOW_H

#include "shaders/shared/fitted.h"
#include "shaders/shared/shadow_map.h"

#define HAIR_PENUMBRA_TAPS 12
#define HAIR_DISTANCE 0.05f // metres: how far hair is taken to be from what it shadows

SHARED real knots_passed(real at, bits begin, bits end)
{
    return real_clamp((at - real_of(begin)) / (real_of(end - begin) + 0.5f), 0.0f, 1.0f);
}

// The inverse of opacity_pack.h.
SHARED real texel_optical_depth(bits4 texel, real depth)
{
    real at = depth * 65535.0f;
    real passed = knots_passed(at, texel.x & 0xffffu, texel.y & 0xffffu) +
                  knots_passed(at, texel.y & 0xffffu, texel.y >> 16) +
                  knots_passed(at, texel.y >> 16, texel.z & 0xffffu) +
                  knots_passed(at, texel.z & 0xffffu, texel.z >> 16) +
                  knots_passed(at, texel.z >> 16, texel.w & 0xffffu) +
                  knots_passed(at, texel.w & 0xffffu, texel.w >> 16);
    return real_exp2(real_of(texel.x >> 16) * (OPACITY_MAX_EXPONENT / 65535.0f / 36.0f) * passed *
                     passed) -
           1.0f;
}

// The optical depth in the texel that is nearest to a place.
SHARED real nearest_optical_depth(pass_inputs from, shadow_record map, real x, real y, real depth)
{
    float side = float_of(map.side);
    bits4 texel = opacity_load(
        from, map.first_texel +
                  bits_of(real_clamp((0.5f + 0.5f * y) * side, 0.0f, side - 0.5f)) * map.side +
                  bits_of(real_clamp((0.5f + 0.5f * x) * side, 0.0f, side - 0.5f)));
    if (!any_lane(depth * 65535.0f > real_of(texel.x & 0xffffu)))
        return splat(0.0f);
    return texel_optical_depth(texel, depth);
}

// The thin places among several taps let most of the light through, so they should count the most.
// Average the taps' clearness, and then turn that back into an optical depth.
SHARED real tap_clearness(real optical_depth)
{
    return real_exp(-0.25f * optical_depth);
}

SHARED real depth_of_clearness(real clearness)
{
    return -4.0f * LN2 * real_log2(clearness);
}

// The share of the light that meets no strand.
SHARED real direct_of_clearness(real clearness)
{
    return real_square(real_square(clearness));
}

// How a strand looks itself up in a map. All zeroes does for a mesh.
RECORD(lookup_shift)
{
    real x, y, bias; // in texels: across the map, and towards the light
    real correction; // LOD's, taken off the optical depth
};

SHARED lookup_shift no_shift(void)
{
    lookup_shift shift;
    shift.x = shift.y = shift.bias = shift.correction = splat(0.0f);
    return shift;
}

RECORD(hair_shadow)
{
    real unscattered;   // the fraction of the light that meets no strand
    real optical_depth; // the mean number of strands that it meets
};

// Each texel is evaluated with its own depths before the four are mixed.
SHARED hair_shadow hair_shadow_at(pass_inputs from, shadow_record map, v3 position,
                                  lookup_shift shift)
{
    hair_shadow shadow;
    shadow.unscattered = splat(1.0f);
    shadow.optical_depth = splat(0.0f);
    map_place place = map_find(map, position);
    if (!any_lane(place.is_inside))
        return shadow;
    float side = float_of(map.side);
    // The bias lets light in, so it grows more slowly than a coarser map's texels.
    real bias_unit = map.texel * real_sqrt(splat(side / float_of(OPACITY_FULL_SIDE)));
    real depth = row_apply(map.depth, position) -
                 shift.bias * bias_unit * place.w * v3_length(v3_of(map.depth));
    real x = real_clamp((0.5f + 0.5f * place.x) * side - 0.5f + shift.x, 0.0f, side - 1.001f);
    real y = real_clamp((0.5f + 0.5f * place.y) * side - 0.5f + shift.y, 0.0f, side - 1.001f);
    bits first = map.first_texel + bits_of(y) * map.side + bits_of(x);
    x -= real_floor(x);
    y -= real_floor(y);
    UNROLLED
    for (uint corner = 0u; corner < 4u; corner++) {
        bits4 texel = opacity_load(from, first + ((corner >> 1) * map.side + (corner & 1u)));
        real optical = real_max(texel_optical_depth(texel, depth) - shift.correction, splat(0.0f));
        real weight = ((corner & 1u) != 0u ? x : 1.0f - x) * (corner > 1u ? y : 1.0f - y);
        weight = real_choose(place.is_inside, weight, splat(0.0f));
        shadow.unscattered -= weight * (1.0f - real_exp(-optical));
        shadow.optical_depth += weight * optical;
    }
    return shadow;
}

// The share of a light that gets through a groom to something else. What the groom scatters onward
// arrives tinted by it, less what it turns aside. `size` is as in mesh_shadow.h.
SHARED rgb hair_transmittance(pass_inputs from, shadow_record map, v3 position, real size)
{
    map_place place = map_find(map, position);
    real texels = size * (HAIR_DISTANCE * lighting_of(from).metre / map.texel) / place.w;
    hair_shadow shadow;
    if (any_lane(both(place.is_inside, texels > 1.5f))) {
        real radius = texels * (2.0f / float_of(map.side)), depth = row_apply(map.depth, position);
        real direct = splat(0.0f), diffuse = direct;
        for (int i = 0; i < HAIR_PENUMBRA_TAPS; i++) {
            v3 tap = disc_point(i, HAIR_PENUMBRA_TAPS);
            real optical = nearest_optical_depth(from, map, place.x + radius * tap.x,
                                                 place.y + radius * tap.y, depth);
            real clearness = tap_clearness(optical);
            diffuse += clearness;
            direct += direct_of_clearness(clearness);
        }
        diffuse = real_max(diffuse / float_of(HAIR_PENUMBRA_TAPS), splat(1e-20f));
        shadow.unscattered =
            real_choose(place.is_inside, direct / float_of(HAIR_PENUMBRA_TAPS), splat(1.0f));
        shadow.optical_depth =
            real_choose(place.is_inside, depth_of_clearness(diffuse), splat(0.0f));
    } else {
        shadow = hair_shadow_at(from, map, position, no_shift());
    }
    rgb share = rgb_grey(shadow.unscattered);
    if (!any_lane(shadow.optical_depth > 0.0f))
        return share;
    real direct = real_exp(-shadow.optical_depth);
    EACH_CHANNEL (c)
        share.at[c] +=
            SKIN_ONWARD *
            (real_max(real_exp(-SKIN_DECAY * map.tint[c] * shadow.optical_depth) - direct,
                      splat(0.0f)));
    return share;
}

#endif
