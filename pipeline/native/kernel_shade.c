// shaders/passes/shade.comp and shaders/passes/filter.comp, on the host.
#include "pipeline/native/kernels.h"

#define PARAMS shade_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/filter.h"
#include "shaders/shared/shade.h"

void KERNEL(row_shade)(const struct pixel_inputs *inputs, int32_t y)
{
    const tile_params *tile = &params_of(inputs).tile;
    for (int32_t x = tile->region[0]; x < tile->region[2]; x += LANES) {
        struct span span = span_at(x, y, tile->region[2]);
        bits index = tile->first_region_pixel + rect_index(tile->region, span.x, span.y);
        records_store((uint4 *)inputs->buffers[BUFFER_OUTPUT] + index[0],
                      pixel_shade(inputs, index, span.x, span.y), span.lanes);
    }
}

void KERNEL(row_filter)(const struct pixel_inputs *inputs, int32_t y)
{
    const tile_params *tile = &params_of(inputs).tile;
    for (int32_t x = tile->region[0]; x < tile->region[2]; x += LANES) {
        struct span span = span_at(x, y, tile->region[2]);
        bits index = tile->first_region_pixel + rect_index(tile->region, span.x, span.y);
        uint32_t lanes = span.lanes & lane_mask(shaded_load(inputs, index).w != 0);
        if (!lanes)
            continue;
        bits tile_index = tile->first_pixel + rect_index(tile->rect, span.x, span.y);
        records_store((uint4 *)inputs->buffers[BUFFER_HAIR] + tile_index[0],
                      pixel_filter(inputs, index, tile_index, span.x, span.y), lanes);
    }
}
