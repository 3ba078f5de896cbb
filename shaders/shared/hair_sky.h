// The light that a strand takes from the environment's remainder.
#ifndef GROOMD_SHADERS_SHARED_HAIR_SKY_H
#define GROOMD_SHADERS_SHARED_HAIR_SKY_H

#include "shaders/shared/hair_point.h"

// R and TRT mirror a cone around the fibre. Each strand takes one sample of the part that is open,
// and a wide strand takes the one that its pixel mirrors.
SHARED rgb cone_radiance(pass_inputs from, fibre_params material, hair_point point, v3 outward)
{
    fibre f = point.strand;
    v3 middle = v3_add(f.view, v3_scale(outward, splat(SKY_GLOSS_BEND)));
    v3 side = v3_unit(v3_cross(f.tangent, middle));
    real aside = SKY_GLOSS_APART * real_mix(2.0f * random_byte(point.hash, 3) - 1.0f,
                                            point.strip.offset, point.strip.weight);
    v3 across = v3_unit(v3_add(v3_cross(side, f.tangent), v3_scale(side, aside)));
    return sky_glossy(from, v3_sub(v3_scale(across, f.cos_o), v3_scale(f.tangent, f.sin_o)),
                      splat(material.probe_roughness));
}

SHARED rgb hair_from_sky(pass_inputs from, fibre_params material, hair_place place,
                         hair_point point)
{
    fibre f = point.strand;
    v3 mirrored = v3_sub(f.view, v3_scale(f.tangent, 2.0f * f.sin_o));
    v3 entry = v3_unit(v3_add(mirrored, v3_scale(place.outward, splat(SKY_BEND))));
    rgb front = sky_diffuse(from, entry),
        glossy = cone_radiance(from, material, point, place.outward);
    rgb share = sky_share(from, place.around, mirrored);

    // A strand that can be seen has open sky on the viewer's side, whatever is behind it.
    real open = real_clamp(OPEN_LEAST + OPEN_BAKED * point.visibility +
                               OPEN_EXPOSED * point.context.exposure +
                               OPEN_FACING * v3_dot(place.outward, mirrored),
                           0.02f, 1.0f);
    real cover = SKY_DECAY * real_log2(open);
    // TT is wide, so a part of it sees the open sky beside the hair.
    real aside = open * (SKY_ASIDE + SKY_ASIDE_GRAZING * place.grazing);
    // Rough fibres turn more of the light aside, into the hair.
    float smoothness = 1.0f / (1.0f + SKY_ROUGH * material.azimuth_scale);
    rgb radiance;
    EACH_CHANNEL (c) {
        fibre_channel channel = point.channels[c];
        hair_medium medium = point.media[c];
        hair_layer behind = point.behind[c];
        real past = real_mix(splat(1.0f), share.at[c], splat(SKY_NEIGHBOURS));
        real arriving = real_exp2(medium.decay * cover) * past;
        real from_skin = SKY_OFF_SKIN * arriving *
                         real_mix(behind.transmittance, splat(1.0f), splat(SKY_SKIN_DEPTH)) *
                         place.skin_radiance.at[c] /
                         (1.0f - 0.99f * behind.reflectance * place.skin_albedo.at[c]);
        real turned = arriving * smoothness *
                      (SKY_RETURNING * behind.reflectance +
                       SKY_SIDEWAYS * medium.reflectance * (1.0f - open) +
                       aside * (1.0f - behind.transmittance));
        // The sky comes in by the sides through which the medium loses light. Where that is its
        // only loss, this makes up all that is missing, so that clear hair vanishes.
        turned += real_exp2(SKY_LEAKING * real_log2(medium.leaking)) *
                  real_max(past * (1.0f - behind.transmittance) - turned, splat(0.0f));
        real from_behind = behind.transmittance * (SKY_THROUGH * place.back_sky.at[c] + from_skin) +
                           front.at[c] * turned;
        real mirroring =
            (SKY_GLOSS * f.fresnel + SKY_GLINT * channel.returned) * open * past * smoothness;
        radiance.at[c] = channel.forward * from_behind + mirroring * glossy.at[c];
    }
    return radiance;
}

#endif
