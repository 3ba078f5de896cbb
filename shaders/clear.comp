#version 460
// Empties a groom's part of the G-buffer, and puts the meshes' depth in it, in the groom's range.
#include "shaders/common.glsl"

layout(local_size_x = PIXEL_GROUP_SIDE, local_size_y = PIXEL_GROUP_SIDE) in;

UNIFORM(0) params_block { window_params window; };
BUFFER(0) writeonly buffer gbuffer_block { uvec4 gbuffer[]; };
BUFFER(1) readonly buffer meshes_block { uvec4 meshes[]; };

void main()
{
    ivec2 pixel = window.region.xy + ivec2(gl_GlobalInvocationID.xy);
    if (!rect_holds(window.region, pixel))
        return;
    vec2 nearness = vec2(0.0);
    if (window.has_meshes != 0u)
        nearness = uintBitsToFloat(meshes[window.first_pixel + rect_index(window.rect, pixel)].zw);
    vec2 depths = min((1.0 / max(nearness, 1e-20) - window.near) / window.depth_range, 2.0);
    uint index = window.first_region_pixel + rect_index(window.region, pixel);
    gbuffer[2u * index] = uvec4(KEY_EMPTY);
    gbuffer[2u * index + 1u] = uvec4(0u, 0u, floatBitsToUint(depths));
}
