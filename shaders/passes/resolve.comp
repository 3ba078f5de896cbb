#version 460
// Puts the meshes' four samples into the mesh buffer.
#define PARAMS pixel_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/edge.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uvec4 results[]; };
IMAGE(0) sampler2DMS colors;
IMAGE(1) sampler2DMS depths;

void pixel_run(float x, float y)
{
    vec4 color = vec4(0.0), nearness;
    [[unroll]] for (int i = 0; i < 4; i++) {
        color += 0.25 * texelFetch(colors, ivec2(gl_GlobalInvocationID.xy), i);
        nearness[i] = texelFetch(depths, ivec2(gl_GlobalInvocationID.xy), i).r / MESH_NEAR;
    }
    results[params.tile.first_pixel + rect_index(params.tile.rect, x, y)] =
        edge_pack(params.tile, rgb_make(color.r, color.g, color.b), color.a, nearness);
}
