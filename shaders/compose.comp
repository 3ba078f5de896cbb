#version 460
// Puts hair over meshes, maps the tones, adds the background, and encodes sRGB with straight alpha.
#include "shaders/common.glsl"
#include "shaders/equirect.glsl"

layout(local_size_x = PIXEL_GROUP_SIDE, local_size_y = PIXEL_GROUP_SIDE) in;
layout(constant_id = 0) const bool SHOWS_MAP = false;

UNIFORM(0) params_block { compose_params params; };
BUFFER(0) readonly buffer meshes_block { uvec4 meshes[]; };
BUFFER(1) readonly buffer hair_block { uvec4 hair[]; };
BUFFER(2) writeonly buffer picture_block { uint picture[]; };
IMAGE(0) sampler2D environment_map;

// The shoulder of the Khronos PBR Neutral curve: colours stay as they are up to 0.76, and then
// bend towards white. Its toe is left out, since it would crush dark hair.
vec3 tone_map(vec3 color)
{
    const float knee = 0.76, room = 1.0 - knee;
    color *= params.exposure;
    float peak = max(color.r, max(color.g, color.b));
    if (params.tonemap == 0u || peak <= knee)
        return min(color, 1.0);
    float mapped = 1.0 - room * room / (peak + room - knee);
    return mix(vec3(mapped), color * (mapped / peak), 1.0 / (0.15 * (peak - mapped) + 1.0));
}

void main()
{
    ivec2 pixel = params.window.region.xy + ivec2(gl_GlobalInvocationID.xy);
    if (!rect_holds(params.window.region, pixel))
        return;
    uint index = params.window.first_pixel + rect_index(params.window.rect, pixel);
    uvec4 strands = hair[index];
    uvec4 mesh = params.window.has_meshes != 0u ? meshes[index] : uvec4(0u);
    vec4 color = color_unpack(strands.xy);
    // Hair behind a silhouette fills the rest of the pixel, and takes nothing from the mesh.
    float cover = mesh.w == 0u ? uintBitsToFloat(strands.w) : color.a;
    color += color_unpack(mesh.xy) * (1.0 - cover);

    // Tones are mapped as straight colour, so a strand looks the same over any background.
    float alpha = min(color.a, 1.0);
    color = vec4(tone_map(color.rgb / max(color.a, 1e-8)) * alpha, alpha);
    vec3 sky = params.environment_color.rgb;
    if (SHOWS_MAP) {
        vec3 ray = normalize(window_ray(params.window, vec2(pixel) + 0.5));
        ray = turn_about_y(ray, params.environment_cos, params.environment_sin);
        sky *= textureLod(environment_map, equirect_place(ray), 0.0).rgb;
    }
    color += (params.background + vec4(tone_map(sky), 0.0)) * (1.0 - alpha);
    vec3 straight = color.a < 0.5 / 255.0 ? vec3(0.0) : color.rgb / color.a;
    picture[params.window.first_region_pixel + rect_index(params.window.region, pixel)] =
        packUnorm4x8(vec4(srgb_encode(straight), color.a));
}
