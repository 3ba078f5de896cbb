// Puts hair over meshes, maps the tones, adds the background, and encodes sRGB with straight alpha.
// SHOWS_MAP says that the background is an environment map.
#ifndef GROOMD_SHADERS_SHARED_COMPOSE_H
#define GROOMD_SHADERS_SHARED_COMPOSE_H

#include "shaders/shared/blended.h"
#include "shaders/shared/equirect.h"
#include "shaders/shared/key.h"

// The shoulder of the Khronos PBR Neutral curve: colours stay as they are up to 0.76, and then
// bend towards white. Its toe is left out, since it would crush dark hair.
SHARED rgb tone_map(compose_params pass, rgb color)
{
    const float knee = 0.76f, room = 1.0f - knee;
    real peak = real_max(pass.exposure * real_max(color.at[0], real_max(color.at[1], color.at[2])),
                         splat(knee));
    real mapped = 1.0f - room * room / (peak + room - knee);
    real saturation = 1.0f / (0.15f * (peak - mapped) + 1.0f);
    rgb result;
    EACH_CHANNEL (c) {
        real exposed = pass.exposure * color.at[c];
        result.at[c] = pass.tonemap != 0u ? real_mix(mapped, exposed * (mapped / peak), saturation)
                                          : real_min(exposed, splat(1.0f));
    }
    return result;
}

SHARED rgb background_at(pass_inputs from, real x, real y)
{
    compose_params pass = params_of(from);
    rgb sky = rgb_grey(splat(1.0f));
    if (constant_of(from, SHOWS_MAP) != 0u) {
        v3 ray = turn_about_y(v3_unit(tile_ray(pass.tile, x + 0.5f, y + 0.5f)),
                              pass.environment_cos, pass.environment_sin);
        real4 texel = table_sample(from, equirect_u(ray), equirect_v(ray));
        sky = rgb_make(texel.x, texel.y, texel.z);
    }
    EACH_CHANNEL (c)
        sky.at[c] *= pass.environment_color[c];
    sky = tone_map(pass, sky);
    EACH_CHANNEL (c)
        sky.at[c] += pass.background[c];
    return sky;
}

// `index` is the pixel's in the mesh and hair buffers.
SHARED bits pixel_compose(pass_inputs from, bits index, real x, real y)
{
    bits4 strands = hair_load(from, index);
    rgb color = layer_color(strands);
    real alpha = layer_alpha(strands);
    if (params_of(from).tile.has_meshes != 0u) {
        bits4 mesh = meshes_load(from, index);
        rgb mesh_color = layer_color(mesh);
        // Hair behind a silhouette fills the rest of the pixel, and takes nothing from the mesh.
        real uncovered = 1.0f - real_choose(mesh.w == 0u, bits_as_real(strands.w), alpha);
        EACH_CHANNEL (c)
            color.at[c] += uncovered * mesh_color.at[c];
        alpha += uncovered * layer_alpha(mesh);
    }
    rgb tint = rgb_grey(splat(1.0f)); // of the background
    if (constant_of(from, HAS_BLENDED) != 0u) {
        blended_pixel layer = blended_unpack(blended_load(from, index));
        real opacity = rgb_mean(layer.opacity);
        color = blended_insert(layer, strands, color);
        alpha = real_mix(alpha, splat(1.0f), opacity);
        EACH_CHANNEL (c)
            tint.at[c] = (1.0f - layer.opacity.at[c]) / real_max(1.0f - opacity, splat(1e-4f));
    }
    if (params_of(from).background[3] == 0.0f && !any_lane(alpha > 0.0f))
        return splat_bits(0u);

    // Tones are mapped as straight colour, so that a strand looks the same over any background.
    real straighten = 1.0f / real_max(alpha, splat(1e-8f));
    EACH_CHANNEL (c)
        color.at[c] *= straighten;
    color = tone_map(params_of(from), color);
    alpha = real_min(alpha, splat(1.0f));
    if (params_of(from).background[3] != 0.0f) {
        rgb background = background_at(from, x, y);
        EACH_CHANNEL (c)
            color.at[c] = real_mix(tint.at[c] * background.at[c], color.at[c], alpha);
        alpha = splat(1.0f);
    }
    bits pixel = quantize(alpha, 255.0f) << 24;
    EACH_CHANNEL (c)
        pixel |= quantize(srgb_encode(color.at[c]), 255.0f) << (8 * c);
    return bits_choose(pixel < 1u << 24, splat_bits(0u), pixel);
}

#endif
