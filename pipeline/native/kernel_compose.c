// shaders/passes/compose.comp, on the host.
#include "pipeline/native/kernels.h"

#define PARAMS compose_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/compose.h"

void KERNEL(row_compose)(const struct pixel_inputs *inputs, int32_t y)
{
    const tile_params *tile = &params_of(inputs).tile;
    for (int32_t x = tile->region[0]; x < tile->region[2]; x += LANES) {
        struct span span = span_at(x, y, tile->region[2]);
        bits pixels = pixel_compose(
            inputs, tile->first_pixel + rect_index(tile->rect, span.x, span.y), span.x, span.y);
        uint32_t *first = (uint32_t *)inputs->buffers[BUFFER_OUTPUT] + tile->first_region_pixel +
                          rect_index(tile->region, span.x, span.y)[0];
        if (x + LANES <= tile->region[2])
            memcpy(first, &pixels, sizeof pixels);
        else
            memcpy(first, &pixels, (size_t)(tile->region[2] - x) * sizeof *first);
    }
}
