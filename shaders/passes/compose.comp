#version 460
// Writes the picture.
#define PARAMS compose_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/compose.h"

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uint results[]; };

void pixel_run(float x, float y)
{
    results[params.tile.first_region_pixel + rect_index(params.tile.region, x, y)] =
        pixel_compose(0, params.tile.first_pixel + rect_index(params.tile.rect, x, y), x, y);
}
