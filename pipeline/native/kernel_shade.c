// shaders/passes/shade.comp and shaders/passes/filter.comp, on the host.
#include "pipeline/native/kernels.h"

#define PARAMS shade_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/filter.h"
#include "shaders/shared/shade.h"

void KERNEL(row_shade)(const struct pixel_work *work, int32_t y)
{
    const window_params *window = &params_of(work).window;
    for (int32_t x = window->region[0]; x < window->region[2]; x += LANES) {
        struct span span = span_at(x, y, window->region[2]);
        bits index = window->first_region_pixel + rect_index(window->region, span.x, span.y);
        records_store((uint4 *)work->buffers[BUFFER_OUTPUT] + index[0],
                      pixel_shade(work, index, span.x, span.y), span.lanes);
    }
}

void KERNEL(row_filter)(const struct pixel_work *work, int32_t y)
{
    const window_params *window = &params_of(work).window;
    for (int32_t x = window->region[0]; x < window->region[2]; x += LANES) {
        struct span span = span_at(x, y, window->region[2]);
        bits index = window->first_region_pixel + rect_index(window->region, span.x, span.y);
        uint32_t lanes = span.lanes & lane_mask(shaded_load(work, index).w != 0);
        if (!lanes)
            continue;
        bits window_index = window->first_pixel + rect_index(window->rect, span.x, span.y);
        records_store((uint4 *)work->buffers[BUFFER_HAIR] + window_index[0],
                      pixel_filter(work, index, window_index, span.x, span.y), lanes);
    }
}
