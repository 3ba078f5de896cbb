#version 460
// Writes the picture.
#define PARAMS compose_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/compose.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uint results[]; };

void pixel_run(float x, float y)
{
    results[params.window.first_region_pixel + rect_index(params.window.region, x, y)] =
        pixel_compose(0, params.window.first_pixel + rect_index(params.window.rect, x, y), x, y);
}
