// The radiance of a point on a strand.
#ifndef GROOMD_SHADERS_SHARED_HAIR_H
#define GROOMD_SHADERS_SHARED_HAIR_H

#include "shaders/shared/fibre.h"
#include "shaders/shared/pigment.h"
#include "shaders/shared/shadow.h"
#include "shaders/shared/sky.h"

// What the G-buffer says of the hair around a point.
RECORD(hair_context)
{
    real optical_depth; // of the other hair in the pixel
    real exposure;      // from 0 to 1, standing clear of the hair around
    real correction;    // LOD's, for shadows
    real strand_pixels; // its width, or 0 where its key has no offset
};

RECORD(hair_point)
{
    v3 position;
    v3 normal; // the paper's: across the fibre, towards the viewer
    fibre strand;
    fibre_strip strip;
    fibre_channel channels[3];
    surroundings around;
    real visibility; // as baked
    hair_context context;
    rgb behind; // the diffuse light that gets through the pixel's hair
};

SHARED rgb hair_from_sky(pass_inputs from, fibre_params material, hair_point point)
{
    fibre f = point.strand;
    v3 away = v3_scale(f.view, splat(-1.0f));
    v3 mirrored = v3_sub(v3_scale(point.normal, f.cos_o), v3_scale(f.tangent, f.sin_o));
    rgb front_share = sky_share(from, point.around, point.normal),
        back_share = sky_share(from, point.around, away);
    rgb front = sky_diffuse(from, point.normal), back = sky_diffuse(from, away);
    rgb glossy = sky_glossy(from, mirrored, splat(material.probe_roughness));

    // A strand that can be seen has open sky on the viewer's side, whatever is behind it.
    real open = real_min(SKY_LEAST_OPEN + SKY_BAKED_OPEN * point.visibility, splat(1.0f));
    // TT is wide, so it takes some of its light from beside the pixel.
    real beside = SKY_EXPOSED * point.context.exposure;
    rgb radiance;
    EACH_CHANNEL (c) {
        fibre_channel channel = point.channels[c];
        real bounced = open / (1.0f - channel.reflectance * (1.0f - open));
        real backlit = real_mix(point.behind.at[c], beside, splat(SKY_BESIDE));
        // In nearly clear hair, the sky makes up for the light that leaves by the sides.
        real albedo = SKY_RETURNING * channel.reflectance +
                      SKY_CLEAR_RETURNING * real_square(real_square(channel.reflectance));
        real returning = real_min(bounced * albedo, splat(1.0f)) * (1.0f - backlit);
        // Seen end on, a strand mirrors what is behind it.
        real reflected =
            SKY_GLOSS * channel.backward * real_mix(open, backlit, real_square(f.sin_o * f.sin_o));
        radiance.at[c] =
            real_mix(splat(1.0f), front_share.at[c], splat(SKY_FRONT_HIDDEN)) *
                (reflected * glossy.at[c] + channel.forward * returning * front.at[c]) +
            channel.forward * backlit *
                real_mix(back_share.at[c], splat(1.0f), splat(SKY_BACK_SHOWN)) * back.at[c];
    }
    return radiance;
}

// What the skin under thin hair sends back through it, for a unit of irradiance.
SHARED rgb skin_glow(pass_inputs from, hair_point point, v3 light)
{
    rgb glow = rgb_grey(splat(0.0f));
    UNROLLED
    for (uint i = 0u; i < MAX_OCCLUDERS; i++) {
        real facing = real_max(v3_dot(v3_unit(point.around.slopes[i]), light), splat(0.0f));
        real seen = sky_hidden(point.around, i, v3_scale(point.strand.view, splat(-1.0f)));
        EACH_CHANNEL (c)
            glow.at[c] += (lighting_of(from).occluders[i].albedo[c] / PI) * facing * seen;
    }
    return glow;
}

SHARED rgb hair_from_light(pass_inputs from, fibre_params material, hair_point point,
                           arriving_light light)
{
    incidence angles = incidence_of(point.strand, light.direction);
    real4 azimuthal = azimuthal_mean(from, point.strand, angles);
    if (any_lane(point.strip.weight > 0.0f))
        azimuthal = azimuthal_within(material, point.strand, point.strip, light.direction, angles,
                                     azimuthal);
    // A disc's variance along one axis is a quarter of its radius squared.
    single_lobes single =
        single_lobes_of(material, point.strand, angles, azimuthal, 0.25f * real_square(light.size));
    real thickness = 1.0f - real_exp(-LAMP_THICKNESS * point.context.optical_depth);
    multiple_lobes multiple =
        multiple_lobes_of(material, point.strand, angles, light.own.optical_depth, thickness);
    rgb glow = skin_glow(from, point, light.direction), radiance;
    EACH_CHANNEL (c) {
        fibre_channel channel = point.channels[c];
        real diffuse = real_exp(-channel.decay * multiple.optical_depth);
        real from_skin = LAMP_OFF_SKIN * glow.at[c] * diffuse * channel.forward *
                         real_exp(-channel.decay * LAMP_SKIN_DEPTH * point.context.optical_depth);
        radiance.at[c] =
            light.irradiance.at[c] * (light.own.unscattered * single_scattering(single, channel) +
                                      multiple_scattering(multiple, channel, diffuse) + from_skin);
    }
    return radiance;
}

SHARED rgb hair_radiance(pass_inputs from, fibre_params material, rgb absorption, v3 position,
                         fibre strand, fragment f, hair_context context)
{
    hair_point point;
    point.position = position;
    point.strip = strip_make(f.offset, context.strand_pixels);
    point.strand = strand;
    if (any_lane(point.strip.weight > 0.0f))
        point.strand = fibre_within(strand, point.strip);
    point.normal =
        v3_scale(v3_sub(strand.view, v3_scale(strand.tangent, strand.sin_o)), 1.0f / strand.cos_o);
    point.around = surroundings_at(from, position);
    point.visibility = f.visibility;
    point.context = context;
    EACH_CHANNEL (c) {
        point.channels[c] = fibre_channel_make(material, point.strand, absorption.at[c]);
        point.behind.at[c] =
            real_exp(-point.channels[c].decay * (SKY_DEPTH_BEHIND * context.optical_depth));
    }
    rgb radiance = hair_from_sky(from, material, point);
    // Light that grazes smooth hair would print the map's texels on it. With an offset for each
    // strand, that pattern runs along the hair instead.
    lookup_shift shift;
    shift.x = 2.0f * random_byte(scramble(f.tag), 0) - 1.0f;
    shift.y = 2.0f * random_byte(scramble(f.tag), 1) - 1.0f;
    shift.bias = splat(LAMP_BIAS);
    shift.correction = context.correction;
    for (uint i = 0u; i < lighting_of(from).light_count; i++) {
        arriving_light light =
            light_arrive(from, i, position, v3_scale(position, splat(0.0f)), shift);
        if (!any_lane(light.is_lit))
            continue;
        rgb lit = hair_from_light(from, material, point, light);
        EACH_CHANNEL (c)
            radiance.at[c] += lit.at[c];
    }
    return radiance;
}

#endif
