// Looks up a glTF 2.0 material at one point of a mesh. Each rasterizer defines material_sample.
#ifndef GROOMD_SHADERS_SHARED_MATERIAL_H
#define GROOMD_SHADERS_SHARED_MATERIAL_H

#include "shaders/shared/color.h"

// What the rasterizer interpolates. A step is the change to the next pixel, across or down.
RECORD(surface_point)
{
    v3 position, position_steps[2];
    v3 normal, facing; // the vertices' and the triangle's: of any length, and towards either side
    real4 color;
    real4 uvs, uv_steps[2];                     // the first set in x and y, the second in z and w
    real outside_visibility, inside_visibility; // as baked
};

RECORD(surface)
{
    v3 position, view;
    v3 normal, smooth_normal; // with and without the normal map, on the side that is seen
    rgb albedo, emitted;
    real alpha, roughness, metallic;
    real open; // the share of the sky that the mesh itself leaves visible
};

SHARED bool has_texture(material_params material, uint which)
{
    return (material.textures >> which & 1u) != 0u;
}

SHARED v3 uv_of(material_params material, uint which, real4 uvs)
{
    if ((material.second_uv_textures >> which & 1u) != 0u)
        return v3_make(uvs.z, uvs.w, splat(0.0f));
    return v3_make(uvs.x, uvs.y, splat(0.0f));
}

#define TEXTURE_AT(from, material, which, point)                                                   \
    material_sample(from, which, uv_of(material, which, (point).uvs),                              \
                    uv_of(material, which, (point).uv_steps[0]),                                   \
                    uv_of(material, which, (point).uv_steps[1]))

// The tangent frame comes from how the texture lies on the triangle, so mirrored halves work too.
SHARED v3 normal_bend(material_params material, surface_point point, v3 normal, real4 texel)
{
    v3 first = uv_of(material, TEXTURE_NORMAL, point.uv_steps[0]),
       second = uv_of(material, TEXTURE_NORMAL, point.uv_steps[1]);
    // The steps are tiny, and their products must not vanish.
    real scale = 1.0f / (v3_length(first) + v3_length(second) + 1e-18f);
    scale = real_choose(first.x * second.y < first.y * second.x, -scale, scale);
    v3 along_u = v3_sub(v3_scale(point.position_steps[0], scale * second.y),
                        v3_scale(point.position_steps[1], scale * first.y));
    v3 along_v = v3_sub(v3_scale(point.position_steps[1], scale * first.x),
                        v3_scale(point.position_steps[0], scale * second.x));
    v3 tangent = v3_unit(v3_sub(along_u, v3_scale(normal, v3_dot(normal, along_u))));
    v3 bitangent = v3_cross(normal, tangent);
    real x = (2.0f * texel.x - 1.0f) * material.normal_scale,
         y = (2.0f * texel.y - 1.0f) * material.normal_scale;
    y = real_choose(v3_dot(bitangent, along_v) > 0.0f, -y, y);
    return v3_unit(v3_add(v3_add(v3_scale(tangent, x), v3_scale(bitangent, y)),
                          v3_scale(normal, real_max(2.0f * texel.z - 1.0f, splat(0.01f)))));
}

// `side` is -1 where the back of the surface is seen.
SHARED surface maps_apply(pass_inputs from, material_params material, surface_point point,
                          surface s, real side)
{
    if (has_texture(material, TEXTURE_METALLIC_ROUGHNESS)) {
        real4 texel = TEXTURE_AT(from, material, TEXTURE_METALLIC_ROUGHNESS, point);
        s.roughness *= 1.0f + material.roughness_map * (texel.y - 1.0f);
        s.metallic *= 1.0f + material.metallic_map * (texel.z - 1.0f);
    }
    if (has_texture(material, TEXTURE_NORMAL)) {
        real4 texel = TEXTURE_AT(from, material, TEXTURE_NORMAL, point);
        s.normal = v3_scale(normal_bend(material, point, v3_scale(s.normal, side), texel), side);
    }
    if (has_texture(material, TEXTURE_OCCLUSION)) {
        // The map and the bake measure the same thing, so their product would count it twice.
        real4 texel = TEXTURE_AT(from, material, TEXTURE_OCCLUSION, point);
        s.open = real_min(s.open, 1.0f + material.occlusion_strength * (texel.x - 1.0f));
    }
    if (has_texture(material, TEXTURE_EMISSIVE)) {
        real4 texel = TEXTURE_AT(from, material, TEXTURE_EMISSIVE, point);
        s.emitted = rgb_make(s.emitted.at[0] * texel.x, s.emitted.at[1] * texel.y,
                             s.emitted.at[2] * texel.z);
    }
    return s;
}

SHARED surface surface_find(pass_inputs from, material_params material, v3 eye, surface_point point)
{
    surface s;
    s.position = point.position;
    s.view = v3_unit(v3_sub(eye, point.position));
    // Either side of a triangle may be seen, however it is wound.
    v3 facing = v3_unit(point.facing);
    facing =
        v3_scale(facing, real_choose(v3_dot(facing, s.view) < 0.0f, splat(-1.0f), splat(1.0f)));
    v3 normal = v3_unit(v3_add(v3_unit(point.normal), v3_scale(facing, splat(1e-6f))));
    // At a silhouette it is unsure which way a triangle faces, and that must not show as specks.
    mask is_inside = both(v3_dot(normal, facing) < -0.2f, v3_dot(normal, s.view) < -0.3f);
    real side = real_choose(is_inside, splat(-1.0f), splat(1.0f));
    s.normal = s.smooth_normal = v3_scale(normal, side);
    s.open = real_clamp(real_choose(is_inside, point.inside_visibility, point.outside_visibility),
                        0.0f, 1.0f);

    s.albedo = rgb_make(point.color.x, point.color.y, point.color.z);
    s.alpha = point.color.w * material.base_color[3];
    if (constant_of(from, HAS_TEXTURE) != 0u) {
        real4 texel = TEXTURE_AT(from, material, TEXTURE_BASE_COLOR, point);
        s.albedo =
            rgb_make(point.color.x * texel.x, point.color.y * texel.y, point.color.z * texel.z);
        s.alpha *= texel.w;
    }
    if (material.has_alpha == 0u)
        s.alpha = splat(1.0f);
    else if (material.is_blended == 0u)
        s.alpha = real_choose(s.alpha < material.alpha_cutoff, splat(0.0f), splat(1.0f));
    s.alpha = real_clamp(s.alpha, 0.0f, 1.0f);
    EACH_CHANNEL (c) {
        s.albedo.at[c] = real_clamp(s.albedo.at[c] * material.base_color[c], 0.0f, 1.0f);
        s.emitted.at[c] = splat(material.emissive[c]);
    }
    s.roughness = splat(material.roughness);
    s.metallic = splat(material.metallic);
    if (constant_of(from, HAS_MAPS) != 0u)
        s = maps_apply(from, material, point, s, side);
    return s;
}

#endif
