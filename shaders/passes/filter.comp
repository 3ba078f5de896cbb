#version 460
// Filters a groom's shaded pixels into the hair buffer.
#define PARAMS shade_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/filter.h"

BUFFER(BUFFER_HAIR) writeonly buffer output_block { uvec4 results[]; };

void pixel_run(float x, float y)
{
    uint index = params.window.first_region_pixel + rect_index(params.window.region, x, y);
    uint window_index = params.window.first_pixel + rect_index(params.window.rect, x, y);
    if (shaded[index].w != 0u)
        results[window_index] = pixel_filter(0, index, window_index, x, y);
}
