// Shades a mesh: a Lambertian base under a GGX highlight, which a metal tints.
#ifndef GROOMD_SHADERS_SHARED_SURFACE_H
#define GROOMD_SHADERS_SHARED_SURFACE_H

#include "shaders/shared/material.h"
#include "shaders/shared/shadow.h"
#include "shaders/shared/sky.h"

// How far light spreads past the edge of a shadow under skin, as a cosine.
#define SUBSURFACE_SPREAD 0.45f

// Schlick's term. A specular of 0.5 is the usual 4% head on, and 0 has no highlight at any angle.
SHARED rgb surface_fresnel(material_params material, surface s, real cosine)
{
    real grazing = 1.0f - real_clamp(cosine, 0.0f, 1.0f), gloss = 1.0f - s.roughness;
    real rise = real_square(real_square(grazing)) * grazing;
    real plain = real_mix(splat(0.08f * material.specular),
                          real_min(splat(2.0f * material.specular), splat(1.0f)) * gloss, rise);
    rgb reflected;
    EACH_CHANNEL (c) {
        real tint = s.albedo.at[c];
        reflected.at[c] = real_mix(plain, real_mix(tint, real_max(tint, gloss), rise), s.metallic);
    }
    return reflected;
}

SHARED rgb surface_highlight(material_params material, surface s, v3 light, real size)
{
    // A light with a size spreads the highlight as roughness does.
    real alpha = real_clamp(real_sqrt(real_square(s.roughness * s.roughness) + 0.16f * size * size),
                            0.003f, 1.0f);
    v3 halfway = v3_unit(v3_add(s.view, light));
    real to_light = real_max(v3_dot(s.normal, light), splat(0.0f)),
         to_view = real_max(v3_dot(s.normal, s.view), splat(1e-3f));
    real peak = alpha / (real_square(v3_dot(s.normal, halfway)) * (alpha * alpha - 1.0f) + 1.0f);
    real masking = 0.5f / real_mix(2.0f * to_light * to_view, to_light + to_view, alpha);
    rgb highlight = surface_fresnel(material, s, v3_dot(s.view, halfway));
    EACH_CHANNEL (c)
        highlight.at[c] *= peak * peak * (1.0f / PI) * masking * to_light;
    return highlight;
}

// The cosine, clamped at 0 and averaged over `spread` to either side.
SHARED real cosine_blur(real cosine, real spread)
{
    real within = real_max(spread - real_abs(cosine), splat(0.0f));
    return real_max(cosine, splat(0.0f)) + within * within / (4.0f * spread + 1e-6f);
}

// Light travels farther in the colours that a surface absorbs less, which in skin is red.
SHARED rgb subsurface_spread(material_params material, surface s)
{
    real most = real_max(s.albedo.at[0], real_max(s.albedo.at[1], s.albedo.at[2])) + 1e-6f;
    rgb spread;
    EACH_CHANNEL (c)
        spread.at[c] = SUBSURFACE_SPREAD * material.subsurface * s.albedo.at[c] / most;
    return spread;
}

// The normal by which shadows are looked up. Under skin it leans towards the light and is longer,
// so that the surface does not shade what spreads past its own horizon.
SHARED v3 shadow_normal(pass_inputs from, material_params material, surface s, uint index)
{
    if (material.subsurface == 0.0f)
        return s.smooth_normal;
    light_record light = lighting_of(from).lights[index];
    v3 towards = v3_unit(v3_sub(v3_of(light.vector), v3_scale(s.position, splat(light.vector[3]))));
    return v3_scale(
        v3_add(s.smooth_normal, v3_scale(towards, splat(SUBSURFACE_SPREAD * material.subsurface))),
        splat(1.0f + material.subsurface));
}

// What the surface sends to the eye where it covers the whole pixel.
SHARED rgb surface_radiance(pass_inputs from, material_params material, surface s)
{
    if (material.is_unlit != 0u)
        return s.albedo;
    real to_view = v3_dot(s.normal, s.view);
    real matte = (1.0f - s.metallic) * (1.0f - material.transmission);
    rgb share = sky_share(from, surroundings_at(from, s.position), s.smooth_normal);
    rgb diffuse = sky_diffuse(from, s.normal), radiance = s.emitted;
    rgb glossy = sky_glossy(from, v3_sub(v3_scale(s.normal, 2.0f * to_view), s.view), s.roughness);
    rgb sheen = surface_fresnel(material, s, to_view), spread = subsurface_spread(material, s);
    EACH_CHANNEL (c) {
        // Where the mesh hides the sky, it sends back some light of its own.
        real albedo = s.albedo.at[c], bounced = s.open / (1.0f - 0.9f * albedo * (1.0f - s.open));
        real reflected = real_mix(s.open, bounced, s.metallic) * sheen.at[c] * glossy.at[c];
        radiance.at[c] += share.at[c] * (matte * albedo * bounced * diffuse.at[c] + reflected);
    }
    for (uint i = 0u; i < lighting_of(from).light_count; i++) {
        // What hides the sky is likely to be lit if it faces about the same way.
        light_source source = light_source_at(from, i, s.position);
        real bounce = (SKIN_BOUNCE / PI) * matte * s.open * (1.0f - s.open) *
                      real_square(0.5f + 0.5f * v3_dot(s.smooth_normal, source.direction));
        EACH_CHANNEL (c)
            radiance.at[c] +=
                bounce * share.at[c] * real_square(s.albedo.at[c]) * source.irradiance.at[c];
        arriving_light light =
            light_arrive(from, i, s.position, shadow_normal(from, material, s, i), no_shift());
        if (!any_lane(light.is_lit))
            continue;
        real cosine = v3_dot(s.normal, light.direction);
        rgb highlight = surface_highlight(material, s, light.direction, light.size);
        EACH_CHANNEL (c) {
            real lambert = material.subsurface > 0.0f ? cosine_blur(cosine, spread.at[c])
                                                      : real_max(cosine, splat(0.0f));
            radiance.at[c] += light.irradiance.at[c] *
                              (matte * s.albedo.at[c] * (1.0f / PI) * lambert + highlight.at[c]);
        }
    }
    return radiance;
}

// The share of the light from behind that a blended or clear surface stops.
SHARED rgb surface_opacity(material_params material, surface s)
{
    rgb opacity = surface_fresnel(material, s, v3_dot(s.normal, s.view));
    real clear = material.transmission * (1.0f - s.metallic);
    EACH_CHANNEL (c)
        opacity.at[c] = s.alpha * (1.0f - clear * s.albedo.at[c] * (1.0f - opacity.at[c]));
    return opacity;
}

#endif
