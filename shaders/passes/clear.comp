#version 460
// Empties a groom's part of the G-buffer, and puts the meshes' depth in it.
#define PARAMS pixel_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/edge.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uvec4 results[]; };

void pixel_run(float x, float y)
{
    uvec4 mesh = uvec4(0u);
    if (params.tile.has_meshes != 0u)
        mesh = meshes[params.tile.first_pixel + rect_index(params.tile.rect, x, y)];
    vec2 depths = vec2(edge_depth(params.tile, mesh.z), edge_depth(params.tile, mesh.w));
    uint index = params.tile.first_region_pixel + rect_index(params.tile.region, x, y);
    results[2u * index] = uvec4(KEY_EMPTY);
    results[2u * index + 1u] = uvec4(0u, 0u, floatBitsToUint(depths));
}
