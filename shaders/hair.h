// The radiance of a point on a strand. Bare constants here are fitted, as in fibre.h.
#ifndef GROOMD_SHADERS_HAIR_H
#define GROOMD_SHADERS_HAIR_H

#include "shaders/fibre.h"
#include "shaders/pigment.h"
#include "shaders/shadow.h"
#include "shaders/sky.h"

RECORD(hair_point)
{
    v3 position;
    v3 normal; // the paper's: across the fibre, towards the viewer
    fibre strand;
    fibre_channel channels[3];
    surroundings around;
    real visibility;    // as baked
    real optical_depth; // of all the hair in the pixel
    rgb behind;         // the diffuse light that gets through that hair
};

SHARED rgb hair_from_sky(sources from, fibre_params material, hair_point point)
{
    fibre f = point.strand;
    v3 away = v3_scale(f.view, splat(-1.0f));
    v3 mirrored = v3_sub(v3_scale(point.normal, f.cos_o), v3_scale(f.tangent, f.sin_o));
    rgb front_share = sky_share(from, point.around, point.normal),
        back_share = sky_share(from, point.around, away);
    rgb front = sky_diffuse(from, point.normal), back = sky_diffuse(from, away);
    rgb glossy = sky_glossy(from, mirrored, material.probe_roughness);

    // A strand that can be seen has open sky on the viewer's side, whatever is behind it.
    real open = real_min(T(12, 0.25f) + T(13, 1.5f) * point.visibility, splat(1.0f));
    rgb radiance;
    EACH_CHANNEL (c) {
        fibre_channel channel = point.channels[c];
        real bounced = open / (1.0f - channel.reflectance * (1.0f - open));
        real returning =
            T(16, 1.0f) * bounced * channel.reflectance * (1.0f - real_square(point.behind.at[c]));
        real sideways = T(18, 0.1f) * point.visibility;
        radiance.at[c] =
            front_share.at[c] * (T(15, 1.0f) * open * channel.backward * glossy.at[c] +
                                 channel.forward * (returning + sideways) * front.at[c]) +
            T(17, 1.0f) * channel.forward * point.behind.at[c] * back_share.at[c] * back.at[c];
    }
    return radiance;
}

// What the skin under thin hair sends back through it, for a unit of irradiance.
SHARED rgb skin_glow(sources from, hair_point point, v3 light)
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

SHARED rgb hair_from_light(sources from, fibre_params material, hair_point point,
                           arriving_light light)
{
    incidence angles = incidence_of(point.strand, light.direction);
    single_lobes single = single_lobes_of(from, material, point.strand, angles);
    real thickness = 1.0f - real_exp(-T(19, 0.5f) * point.optical_depth);
    multiple_lobes multiple = multiple_lobes_of(material, point.strand, angles,
                                                light.own.optical_depth * T(31, 1.0f), thickness);
    rgb glow = skin_glow(from, point, light.direction), radiance;
    EACH_CHANNEL (c) {
        fibre_channel channel = point.channels[c];
        real diffuse = real_exp(-channel.decay * multiple.optical_depth);
        real from_skin = T(27, 1.0f) * glow.at[c] * diffuse * channel.forward *
                         real_exp(-channel.decay * T(28, 0.5f) * point.optical_depth);
        radiance.at[c] = light.irradiance.at[c] *
                         (T(29, 1.0f) * light.own.unscattered * single_scattering(single, channel) +
                          multiple_scattering(multiple, channel, diffuse) + from_skin);
    }
    return radiance;
}

// `optical_depth` is that of all the hair in the pixel, and `correction` is LOD's, for shadows.
SHARED rgb hair_radiance(sources from, fibre_params material, rgb absorption, v3 position,
                         fibre strand, real visibility, real optical_depth, real correction)
{
    hair_point point;
    point.position = position;
    point.strand = strand;
    point.normal =
        v3_scale(v3_sub(strand.view, v3_scale(strand.tangent, strand.sin_o)), 1.0f / strand.cos_o);
    point.around = surroundings_at(from, position);
    point.visibility = visibility;
    point.optical_depth = optical_depth;
    EACH_CHANNEL (c) {
        point.channels[c] = fibre_channel_make(material, strand, absorption.at[c]);
        point.behind.at[c] = real_exp(-point.channels[c].decay * (T(14, 0.6f) * optical_depth));
    }
    rgb radiance = hair_from_sky(from, material, point);
    for (uint i = 0u; i < lighting_of(from).light_count; i++) {
        arriving_light light = light_arrive(from, i, position, v3_scale(position, splat(0.0f)),
                                            T(20, 0.5f), correction);
        if (!any_lane(light.is_lit))
            continue;
        rgb lit = hair_from_light(from, material, point, light);
        EACH_CHANNEL (c)
            radiance.at[c] += lit.at[c];
    }
    return radiance;
}

#endif
