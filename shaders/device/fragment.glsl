// What the fragment shaders of meshes begin with.
#define PARAMS mesh_params
#include "shaders/device/common.glsl"
#include "shaders/device/bindings.glsl"

layout(location = 0) in vec4 scene_position;
layout(location = 1) in vec4 scene_normal;
layout(location = 2) in vec4 surface_uvs;
layout(location = 3) in vec4 surface_color;
// At an edge the pixel's centre may be outside the triangle, and far from its part of a texture.
layout(location = 4) centroid in vec4 covered_uvs;

IMAGE(IMAGE_MAPS) sampler2D metallic_roughness_map;
IMAGE(IMAGE_MAPS + 1) sampler2D normal_map;
IMAGE(IMAGE_MAPS + 2) sampler2D occlusion_map;
IMAGE(IMAGE_MAPS + 3) sampler2D emissive_map;

#include "shaders/shared/mip_level.h"

vec4 material_sample(pass_inputs from, uint which, vec3 uv, vec3 across, vec3 down)
{
#define SAMPLE(image)                                                                              \
    textureLod(image, uv.xy, mip_level(across, down, textureSize(image, 0).x, textureSize(image, 0).y))
    return which == TEXTURE_BASE_COLOR           ? SAMPLE(table)
           : which == TEXTURE_METALLIC_ROUGHNESS ? SAMPLE(metallic_roughness_map)
           : which == TEXTURE_NORMAL             ? SAMPLE(normal_map)
           : which == TEXTURE_OCCLUSION          ? SAMPLE(occlusion_map)
                                                 : SAMPLE(emissive_map);
}

#include "shaders/shared/blended.h"
#include "shaders/shared/key.h"
#include "shaders/shared/surface.h"

surface fragment_surface()
{
    vec3 position = scene_position.xyz, steps[2] = {dFdx(position), dFdy(position)};
    return surface_find(0, params.material, params.eye.xyz,
                        surface_point(position, steps, scene_normal.xyz,
                                      cross(v3_unit(steps[0]), v3_unit(steps[1])), surface_color, covered_uvs,
                                      vec4[2](dFdx(surface_uvs), dFdy(surface_uvs)), scene_position.w,
                                      scene_normal.w));
}

vec3 fragment_radiance(surface s)
{
    rgb radiance = surface_radiance(0, params.material, s);
    return min(vec3(radiance.at[0], radiance.at[1], radiance.at[2]), 60000.0);
}

// Whether the mesh is cut out at an offset from the pixel's centre.
bool is_cut_out(vec2 offset)
{
    vec3 at = vec3(surface_uvs.xy, surface_color.a);
    at += offset.x * dFdx(at) + offset.y * dFdy(at);
    float alpha = at.z * params.material.base_color.a;
    if (HAS_TEXTURE != 0u)
        alpha *= textureLod(table, at.xy, 0.0).a;
    return max(alpha, 0.0) < params.material.alpha_cutoff;
}

// A bit for each of the four samples that is not cut out.
int samples_kept()
{
    int kept = 0;
    [[unroll]] for (uint i = 0u; i < 4u; i++)
        kept |= is_cut_out(vec2(sample_x(4u, i), sample_y(4u, i)) - 0.5) ? 0 : 1 << i;
    return params.material.cuts_whole_pixels != 0u && kept != 15 ? 0 : kept;
}
