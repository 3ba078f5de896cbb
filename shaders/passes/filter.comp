#version 460
// Filters a groom's shaded pixels into the hair buffer.
#define PARAMS shade_params
#define WRITES_HAIR
#include "shaders/device/pixel.glsl"

#include "shaders/shared/filter.h"

void pixel_run(float x, float y)
{
    uint index = params.tile.first_region_pixel + rect_index(params.tile.region, x, y);
    uint tile_index = params.tile.first_pixel + rect_index(params.tile.rect, x, y);
    if (shaded[index].w != 0u)
        hair[tile_index] = pixel_filter(0, index, tile_index, x, y);
}
