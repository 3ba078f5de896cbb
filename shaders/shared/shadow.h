// The light that reaches a point from a lamp, through hair and past meshes.
#ifndef GROOMD_SHADERS_SHARED_SHADOW_H
#define GROOMD_SHADERS_SHARED_SHADOW_H

#include "shaders/shared/hair_shadow.h"
#include "shaders/shared/mesh_shadow.h"

// A light as a point sees it, with nothing in the way.
RECORD(light_source)
{
    v3 direction; // towards its middle
    real size;    // the tangent of its angular radius
    rgb irradiance;
};

SHARED light_source light_source_at(pass_inputs from, uint index, v3 position)
{
    light_record light = lighting_of(from).lights[index];
    v3 towards = v3_sub(v3_of(light.vector), v3_scale(position, splat(light.vector[3])));
    real strength = 1.0f / real_max(v3_dot(towards, towards), splat(1e-12f));
    light_source source;
    source.direction = v3_scale(towards, real_sqrt(strength));
    source.size = real_min(light.color[3] * real_sqrt(strength), splat(1.0f));
    EACH_CHANNEL (c)
        source.irradiance.at[c] = light.color[c] * strength;
    return source;
}

RECORD(arriving_light)
{
    v3 direction;   // towards the light, or the part of it that is above a surface's horizon
    real size;      // the tangent of its angular radius
    rgb irradiance; // past every other object
    hair_shadow own;
    mask is_lit;
};

// A disc that is partly below the horizon lights a surface as a point a little higher would. The
// parabola meets the cosine smoothly, and is exact where half of the disc has set.
SHARED v3 above_horizon(v3 light, v3 normal, real size)
{
    real cosine = v3_dot(normal, light), band = 0.85f * size / real_sqrt(1.0f + size * size);
    real overlap = real_max(band - real_abs(cosine), splat(0.0f));
    real raised = real_max(cosine, splat(0.0f)) + overlap * overlap / (4.0f * band + 1e-20f);
    v3 level = v3_unit(v3_sub(light, v3_scale(normal, cosine)));
    v3 moved = v3_add(v3_scale(normal, raised),
                      v3_scale(level, real_sqrt(real_max(1.0f - raised * raised, splat(0.0f)))));
    return v3_mix(light, moved, real_choose(overlap > 0.0f, splat(1.0f), splat(0.0f)));
}

// `normal` is zero for hair. `shift` is for the receiver's own hair.
SHARED arriving_light light_arrive(pass_inputs from, uint index, v3 position, v3 normal,
                                   lookup_shift shift)
{
    light_record light = lighting_of(from).lights[index];
    light_source source = light_source_at(from, index, position);
    v3 middle = source.direction;
    arriving_light arriving;
    arriving.size = source.size;
    arriving.direction = middle;
    bool is_surface = any_lane(v3_dot(normal, normal) > 0.0f);
    if (light.color[3] > 0.0f && is_surface)
        arriving.direction = above_horizon(middle, v3_unit(normal), arriving.size);
    arriving.own.unscattered = splat(1.0f);
    arriving.own.optical_depth = splat(0.0f);
    real strength =
        real_choose(v3_dot(normal, arriving.direction) < 0.0f, splat(0.0f), splat(1.0f));

    uint meshes_begin = light.first_map + light.hair_maps;
    for (uint i = meshes_begin; i < meshes_begin + light.mesh_maps && any_lane(strength > 0.0f);
         i++) {
        shadow_record map = lighting_of(from).shadow_maps[i];
        depth_place place = depth_place_find(map, position, normal, middle);
        real blur = source.size * (0.5f * HAIR_DISTANCE * lighting_of(from).metre);
        strength *= is_surface ? mesh_shadow_at(from, map, place, source.size)
                               : mesh_shadow_on_strand(from, map, place, blur, shift.x, shift.y);
    }
    arriving.is_lit = strength > 0.0f;
    EACH_CHANNEL (c)
        arriving.irradiance.at[c] = source.irradiance.at[c] * strength;

    for (uint i = light.first_map; i < meshes_begin && any_lane(arriving.is_lit); i++) {
        shadow_record map = lighting_of(from).shadow_maps[i];
        if (map.tint[3] != 0.0f) {
            hair_shadow shadow = hair_shadow_at(from, map, position, shift);
            arriving.own.unscattered *= shadow.unscattered;
            arriving.own.optical_depth += shadow.optical_depth;
            continue;
        }
        rgb share = hair_transmittance(from, map, position, arriving.size);
        EACH_CHANNEL (c)
            arriving.irradiance.at[c] *= share.at[c];
    }
    return arriving;
}

#endif
