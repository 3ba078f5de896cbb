// shaders/passes/compose.comp, on the host.
#include "pipeline/native/kernels.h"

#define PARAMS compose_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/compose.h"

void KERNEL(row_compose)(const struct pixel_work *work, int32_t y)
{
    const window_params *window = &params_of(work).window;
    for (int32_t x = window->region[0]; x < window->region[2]; x += LANES) {
        struct span span = span_at(x, y, window->region[2]);
        bits pixels = pixel_compose(
            work, window->first_pixel + rect_index(window->rect, span.x, span.y), span.x, span.y);
        uint32_t *first = (uint32_t *)work->buffers[BUFFER_OUTPUT] + window->first_region_pixel +
                          rect_index(window->region, span.x, span.y)[0];
        if (x + LANES <= window->region[2])
            memcpy(first, &pixels, sizeof pixels);
        else
            memcpy(first, &pixels, (size_t)(window->region[2] - x) * sizeof *first);
    }
}
