#version 460
// Deferred shading of both G-buffer layers (Lipp et al., section 3.4).
#include "shaders/common.glsl"
#include "shaders/gbuffer.glsl"
#include "shaders/shaded.glsl"

layout(local_size_x = PIXEL_GROUP_SIDE, local_size_y = PIXEL_GROUP_SIDE) in;

UNIFORM(0) params_block { shade_params params; };
#define T(index, value) ((value) + params.tune[(index) / 4][(index) % 4])
BUFFER(0) readonly buffer gbuffer_block { uvec4 gbuffer[]; };
BUFFER(1) readonly buffer samples_block { uvec2 sample_keys[]; };
BUFFER(2) writeonly buffer shaded_block { uvec4 shaded_pixels[]; };
BUFFER(3) readonly buffer totals_block { draw_totals totals; };

#include "shaders/hair.glsl"

layout(constant_id = 2) const bool IS_DEBUG = false;

vec3 debug_color(fragment f, vec3 tangent, float depth)
{
    switch (params.show) {
    case SHOW_DEPTH: // white at the near side of the scene
        return vec3(clamp(0.5 - 0.5 * (depth - params.window.eye.w), 0.0, 1.0));
    case SHOW_TANGENT:
        return 0.5 + 0.5 * tangent;
    case SHOW_UVW:
        return vec3(vec2(f.cell) / 63.0, f.along);
    case SHOW_LOD: // from blue through green to red at full detail
        return clamp(1.5 - abs(3.0 * f.visibility - vec3(3.0, 1.5, 0.0)), 0.0, 1.0);
    default:
        return vec3(f.visibility);
    }
}

vec3 key_shade(uvec2 key, vec2 at, float optical_depth, float correction)
{
    fragment f = key_unpack(key);
    vec3 tangent = normalize(f.tangent * mat3(params.to_scene[0].xyz, params.to_scene[1].xyz, params.to_scene[2].xyz));
    vec3 ray = window_ray(params.window, at);
    float depth = params.window.near + params.window.depth_range * f.depth;
    if (IS_DEBUG)
        return srgb_decode(debug_color(f, tangent, depth));
    return hair_radiance(params.fibre, f, params.window.eye.xyz + ray * depth, tangent,
                         -normalize(ray), optical_depth, correction);
}

void main()
{
    ivec2 pixel = params.window.region.xy + ivec2(gl_GlobalInvocationID.xy);
    if (!rect_holds(params.window.region, pixel))
        return;
    uint index = params.window.first_region_pixel + rect_index(params.window.region, pixel);
    uvec4 keys = gbuffer[2u * index];
    if (keys.w == KEY_EMPTY) {
        shaded_pixels[index] = uvec4(0u);
        return;
    }
    uvec4 sums = gbuffer[2u * index + 1u];
    float optical_depth = float(min(sums.x + sums.y, OPTICAL_FULL)) / OPTICAL_ONE;

    // Eq. 8. Shifting a point by Delta mean free paths takes Delta off its optical depth. Beta is
    // the coverage that LOD has left, after widening.
    float beta = (float(totals.kept) + 1.0) / (float(totals.visible) + 1.0);
    float correction = params.depth_correction != 0u ? max(-log(beta), 0.0) : 0.0;

    // The loop takes the samples, and then the conservative layer's strand.
    uint samples = params.window.samples, count = samples + params.shades_front, i = 0u;
    shaded_pixel shaded = shaded_pixel(vec3(0.0), vec3(0.0), 0.0, 0.0, true);
    do {
        bool is_front = i == samples;
        uvec2 key = is_front ? keys.zw : samples == 1u ? keys.xy : sample_keys[index * samples + i];
        // A strand that is shaded as the front one does not count among the rest as well.
        if (key.y == KEY_EMPTY || (!is_front && params.shades_front != 0u && key == keys.zw))
            continue;
        vec2 place = is_front ? vec2(0.5) : sample_place(samples, i);
        vec3 color = key_shade(key, vec2(pixel) + place, optical_depth, correction);
        shaded.front += is_front ? color : vec3(0.0);
        shaded.rest += is_front ? vec3(0.0) : color;
        shaded.depth += is_front ? 0.0 : key_depth(key.y);
        shaded.hits += is_front ? 0.0 : 1.0;
    } while (++i < count);
    shaded.rest /= max(shaded.hits, 1.0);
    shaded.depth = shaded.hits > 0.0 ? shaded.depth / shaded.hits : key_depth(keys.w);
    shaded.hits /= float(samples);
    shaded_pixels[index] = shaded_pack(shaded);
}
