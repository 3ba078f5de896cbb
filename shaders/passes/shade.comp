#version 460
// Shades the G-buffer.
#define PARAMS shade_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/shade.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uvec4 results[]; };

void pixel_run(float x, float y)
{
    uint index = params.tile.first_region_pixel + rect_index(params.tile.region, x, y);
    results[index] = pixel_shade(0, index, x, y);
}
