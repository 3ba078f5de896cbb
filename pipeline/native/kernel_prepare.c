// shaders/passes/clear.comp and shaders/passes/opacity_pack.comp, on the host.
#include "pipeline/native/kernels.h"

#define PARAMS pixel_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/edge.h"
#include "shaders/shared/opacity_pack.h"

void KERNEL(row_clear)(const struct pixel_work *work, int32_t y)
{
    const window_params *window = &params_of(work).window;
    for (int32_t x = window->region[0]; x < window->region[2]; x += LANES) {
        struct span span = span_at(x, y, window->region[2]);
        bits4 mesh = {0};
        if (window->has_meshes)
            mesh =
                meshes_load(work, window->first_pixel + rect_index(window->rect, span.x, span.y));
        real near_depth = edge_depth(*window, mesh.z), far_depth = edge_depth(*window, mesh.w);
        bits horizon = quantize(far_depth, KEY_DEPTH_MAX);
        size_t first = window->first_region_pixel + rect_index(window->region, span.x, span.y)[0];
        EACH_LANE (lane, span.lanes) {
            ((gbuffer_pixel *)work->buffers[BUFFER_OUTPUT])[first + lane] =
                (gbuffer_pixel){KEY_EMPTY, KEY_EMPTY, KEY_EMPTY,        KEY_EMPTY,
                                0,         0,         near_depth[lane], far_depth[lane]};
            ((uint32_t *)work->buffers[BUFFER_SHADED])[first + lane] = horizon[lane];
        }
    }
}

void KERNEL(row_pack)(const struct pixel_work *work, int32_t y)
{
    const window_params *window = &params_of(work).window;
    for (int32_t x = window->region[0]; x < window->region[2]; x += LANES) {
        struct span span = span_at(x, y, window->region[2]);
        bits index = rect_index(window->region, span.x, span.y);
        records_store((uint4 *)work->buffers[BUFFER_OUTPUT] + index[0],
                      texel_pack(work, window->first_pixel + index), span.lanes);
    }
}
