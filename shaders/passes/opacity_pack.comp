#version 460
// Packs a deep opacity map. The tile's region is the map.
#define PARAMS pixel_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/opacity_pack.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uvec4 results[]; };

void pixel_run(float x, float y)
{
    uint index = rect_index(params.tile.region, x, y);
    results[index] = texel_pack(0, params.tile.first_pixel + index);
}
