#version 460
// Averages the meshes' four samples, and sums up their depths as an edge: how near it is, how many
// samples it covers, and how near whatever shows beside it is. Nearness is 1 / depth, or 0.
#include "shaders/common.glsl"

layout(local_size_x = PIXEL_GROUP_SIDE, local_size_y = PIXEL_GROUP_SIDE) in;

UNIFORM(0) params_block { window_params window; };
BUFFER(0) writeonly buffer meshes_block { uvec4 meshes[]; };
IMAGE(0) sampler2DMS colors;
IMAGE(1) sampler2DMS depths;

void main()
{
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy), pixel = window.region.xy + texel;
    if (!rect_holds(window.region, pixel))
        return;
    vec4 color = vec4(0.0), nearness;
    [[unroll]] for (int i = 0; i < 4; i++) {
        color += 0.25 * texelFetch(colors, texel, i);
        nearness[i] = texelFetch(depths, texel, i).r / MESH_NEAR;
    }
    // Samples within a few pixels' width of the nearest are taken for the same surface.
    float nearest = max(max(nearness.x, nearness.y), max(nearness.z, nearness.w));
    vec4 on_edge = step(nearest * (1.0 - min(4.0 * length(window.ray_dx.xyz), 0.5)), nearness);
    float count = dot(on_edge, vec4(1.0));
    float edge = dot(on_edge, nearness) / count;
    float beyond = count == 4.0 ? edge : min(min(nearness.x, nearness.y), min(nearness.z, nearness.w));
    uint edge_bits = nearest > 0.0 ? floatBitsToUint(edge) & ~7u | uint(count) : 0u;
    meshes[window.first_pixel + rect_index(window.rect, pixel)] =
        uvec4(color_pack(color), edge_bits, floatBitsToUint(beyond));
}
