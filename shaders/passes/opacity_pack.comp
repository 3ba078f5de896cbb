#version 460
// Packs a deep opacity map. The window's region is the map.
#define PARAMS pixel_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/opacity_pack.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uvec4 results[]; };

void pixel_run(float x, float y)
{
    uint index = rect_index(params.window.region, x, y);
    results[index] = texel_pack(0, params.window.first_pixel + index);
}
