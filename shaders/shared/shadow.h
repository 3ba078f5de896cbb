// The light that reaches a point from a lamp, through hair and past meshes.
#ifndef GROOMD_SHADERS_SHARED_SHADOW_H
#define GROOMD_SHADERS_SHARED_SHADOW_H

#include "shaders/shared/color.h"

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

// A point in a shadow map, with x and y clamped to it.
RECORD(map_place)
{
    real x, y, w;
    mask is_inside;
};

SHARED map_place map_find(shadow_record map, v3 position)
{
    map_place place;
    place.w = real_max(row_apply(map.w, position), splat(1e-20f));
    real x = row_apply(map.x, position) / place.w, y = row_apply(map.y, position) / place.w;
    place.is_inside = both(place.w > 1e-20f, real_max(real_abs(x), real_abs(y)) < map.edge);
    place.x = real_clamp(x, -1.0f, 1.0f);
    place.y = real_clamp(y, -1.0f, 1.0f);
    return place;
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
    real depth = row_apply(map.depth, position) -
                 shift.bias * map.texel * place.w * v3_length(v3_of(map.depth));
    float side = float_of(map.side);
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

// `lift` moves the point off its own surface, in texels.
SHARED real mesh_shadow_at(pass_inputs from, shadow_record map, v3 position, v3 lift)
{
    v3 lifted = v3_add(position, v3_scale(lift, map.texel * row_apply(map.w, position)));
    map_place place = map_find(map, lifted);
    if (!any_lane(place.is_inside))
        return splat(1.0f);
    real depth = real_max(row_apply(map.depth, lifted) / place.w, splat(0.0f));
    real lit = depth_map_sample(from, map.tint[0] + map.tint[2] * place.x,
                                map.tint[1] + map.tint[2] * place.y, depth);
    return real_choose(place.is_inside, lit, splat(1.0f));
}

RECORD(arriving_light)
{
    v3 direction;   // towards the light
    rgb irradiance; // past every other object
    hair_shadow own;
    mask is_lit;
};

// `normal` is zero for hair. `shift` is for the receiver's own hair.
SHARED arriving_light light_arrive(pass_inputs from, uint index, v3 position, v3 normal,
                                   lookup_shift shift)
{
    light_record light = lighting_of(from).lights[index];
    v3 towards = v3_sub(v3_of(light.vector), v3_scale(position, splat(light.vector[3])));
    real strength = 1.0f / real_max(v3_dot(towards, towards), splat(1e-12f));
    arriving_light arriving;
    arriving.direction = v3_scale(towards, real_sqrt(strength));
    arriving.own.unscattered = splat(1.0f);
    arriving.own.optical_depth = splat(0.0f);
    strength = real_choose(v3_dot(normal, arriving.direction) < 0.0f, splat(0.0f), strength);

    uint meshes_begin = light.first_map + light.hair_maps;
    v3 lift = v3_add(v3_scale(normal, splat(1.8f)), v3_scale(arriving.direction, splat(1.5f)));
    for (uint i = meshes_begin; i < meshes_begin + light.mesh_maps && any_lane(strength > 0.0f);
         i++)
        strength *= mesh_shadow_at(from, lighting_of(from).shadow_maps[i], position, lift);
    arriving.is_lit = strength > 0.0f;
    EACH_CHANNEL (c)
        arriving.irradiance.at[c] = light.color[c] * strength;

    for (uint i = light.first_map; i < meshes_begin && any_lane(arriving.is_lit); i++) {
        shadow_record map = lighting_of(from).shadow_maps[i];
        bool is_own = map.tint[3] != 0.0f;
        hair_shadow shadow = hair_shadow_at(from, map, position, is_own ? shift : no_shift());
        if (is_own) {
            arriving.own.unscattered *= shadow.unscattered;
            arriving.own.optical_depth += shadow.optical_depth;
        } else if (any_lane(shadow.optical_depth > 0.0f)) {
            // What another groom scatters onward arrives tinted by it, less what it turns aside.
            real direct = real_exp(-shadow.optical_depth);
            EACH_CHANNEL (c)
                arriving.irradiance.at[c] *=
                    shadow.unscattered +
                    0.7f * (real_exp(-map.tint[c] * shadow.optical_depth) - direct);
        }
    }
    return arriving;
}

#endif
