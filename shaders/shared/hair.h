// The radiance of a point on a strand.
#ifndef GROOMD_SHADERS_SHARED_HAIR_H
#define GROOMD_SHADERS_SHARED_HAIR_H

#include "shaders/shared/hair_sky.h"
#include "shaders/shared/spread.h"

#define SPREAD_LEAST_REFLECTANCE 0.2f
// Light counts for nothing below this share, or beyond this many lengths of its decay.
#define FAINTEST 0.001f
#define DEEPEST 5.0f

// What the skin behind a strand sends towards it, for a unit of irradiance.
SHARED rgb skin_glow(pass_inputs from, hair_place place, v3 light)
{
    rgb glow = rgb_grey(splat(0.0f));
    UNROLLED
    for (uint i = 0u; i < MAX_OCCLUDERS; i++) {
        real facing = real_max(v3_dot(place.normals[i], light), splat(0.0f)) * place.hidden[i] *
                      (1.0f - place.seen.share);
        EACH_CHANNEL (c)
            glow.at[c] += (lighting_of(from).occluders[i].albedo[c] / PI) * facing;
    }
    return glow;
}

SHARED lookup_shift shift_for(hair_point point)
{
    // Light that grazes smooth hair would print the map's texels on it. With an offset for each
    // strand, that pattern runs along the hair instead.
    lookup_shift shift;
    shift.x = 2.0f * random_byte(point.hash, 0) - 1.0f;
    shift.y = 2.0f * random_byte(point.hash, 1) - 1.0f;
    shift.bias = splat(SHADOW_BIAS);
    shift.correction = point.context.correction;
    return shift;
}

SHARED rgb scattered_once(pass_inputs from, fibre_params material, hair_point point,
                          arriving_light light, incidence angles)
{
    mask is_direct = both(light.is_lit, light.own.unscattered > FAINTEST);
    rgb radiance = rgb_grey(splat(0.0f));
    if (!any_lane(is_direct))
        return radiance;
    real4 azimuthal = azimuthal_mean(from, point.strand, angles);
    if (any_lane(point.strip.weight > 0.0f))
        azimuthal = azimuthal_within(material, point.strand, point.strip, light.direction, angles,
                                     azimuthal);
    // A disc's variance along one axis is a quarter of its radius squared.
    single_lobes lobes =
        single_lobes_of(material, point.strand, angles, azimuthal, 0.25f * real_square(light.size));
    real share = real_choose(is_direct, light.own.unscattered, splat(0.0f));
    EACH_CHANNEL (c)
        radiance.at[c] =
            light.irradiance.at[c] * share * single_scattering(lobes, point.channels[c]);
    return radiance;
}

SHARED rgb hair_from_light(pass_inputs from, fibre_params material, hair_place place,
                           hair_point point, uint index)
{
    light_source source = light_source_at(from, index, point.position);
    arriving_light light = light_arrive(from, index, point.position,
                                        v3_scale(point.position, splat(0.0f)), shift_for(point));
    // Dark hair absorbs light before it has gone far sideways, and is spared the search for it.
    real palest = real_max(point.media[0].reflectance,
                           real_max(point.media[1].reflectance, point.media[2].reflectance));
    real slowest = RETURN_DECAY * real_min(point.media[0].decay,
                                           real_min(point.media[1].decay, point.media[2].decay));
    real spreads = real_clamp(palest * (1.0f / SPREAD_LEAST_REFLECTANCE) - 1.0f, 0.0f, 1.0f);
    // Nor does it go round to the far side of a groom.
    real facing = real_clamp(v3_dot(place.outward, source.direction), -1.0f, 1.0f);
    spreads *= real_clamp(2.0f + 4.0f * facing, 0.0f, 1.0f);
    light_spread spread;
    spread.lit = spread.direct = spread.optical_depth = splat(0.0f);
    if (any_lane(spreads > 0.0f))
        spread =
            spread_find(from, index, point.position, source.direction, random_byte(point.hash, 2));
    real met = light.own.optical_depth, direct = real_exp(-met);
    mask is_reached = either(
        both(light.is_lit, either(light.own.unscattered > FAINTEST, met * slowest < DEEPEST)),
        spreads * spread.lit > 0.0f);
    rgb radiance = rgb_grey(splat(0.0f));
    if (!any_lane(is_reached))
        return radiance;

    incidence angles = incidence_of(point.strand, source.direction);
    rgb once = scattered_once(from, material, point, light, angles);
    multiple_lobes multiple = multiple_lobes_of(material, point.strand, angles, met);
    real returning = multiple.returning * (1.0f + RETURN_FACING * facing);
    // Hair between the strand and the light is there to scatter from, though it is not behind it.
    real amid = RETURN_LIT_DEPTH * met / (1.0f + RETURN_LIT_DEPTH * met);
    rgb glow = skin_glow(from, place, source.direction);
    EACH_CHANNEL (c) {
        fibre_channel channel = point.channels[c];
        hair_medium medium = point.media[c];
        hair_layer behind = point.behind[c];
        real onward = real_exp((ONWARD_KEPT * channel.forward - 1.0f) * met) - direct;
        real straight = real_exp(-RETURN_DECAY * medium.decay * met);
        real beside = spread.lit * real_exp(-SPREAD_DECAY * medium.decay * spread.optical_depth);
        // The paler the hair, the farther light goes sideways in it.
        real reach = spreads * SPREAD_SHARE * medium.reflectance /
                     (1.0f + SPREAD_SHARE * medium.reflectance);
        real diffuse =
            real_mix(light.irradiance.at[c] * straight, source.irradiance.at[c] * beside, reach);
        real from_skin = RETURN_OFF_SKIN * glow.at[c] * behind.transmittance *
                         real_mix(behind.transmittance, splat(1.0f), splat(RETURN_SKIN_DEPTH)) /
                         (1.0f - 0.99f * behind.reflectance * place.skin_albedo.at[c]);
        real scattered =
            light.irradiance.at[c] * multiple.onward * onward +
            diffuse *
                (returning * real_mix(behind.reflectance, medium.reflectance, amid) + from_skin) +
            source.irradiance.at[c] * (SPREAD_GAIN / PI) * spreads * medium.reflectance *
                real_max(beside - spread.direct, splat(0.0f));
        radiance.at[c] = real_choose(
            is_reached, once.at[c] + (channel.forward + channel.backward) * scattered, splat(0.0f));
    }
    return radiance;
}

SHARED rgb hair_radiance(pass_inputs from, fibre_params material, hair_place place,
                         hair_point point)
{
    rgb radiance = hair_from_sky(from, material, place, point);
    EACH_CHANNEL (c)
        radiance.at[c] += BACKDROP_GAIN * place.seen.share * place.seen.radiance.at[c] *
                          point.channels[c].forward * point.behind[c].transmittance;
    for (uint i = 0u; i < lighting_of(from).light_count; i++) {
        rgb lit = hair_from_light(from, material, place, point, i);
        EACH_CHANNEL (c)
            radiance.at[c] += lit.at[c];
    }
    return radiance;
}

#endif
