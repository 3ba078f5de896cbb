// shaders/passes/clear.comp and shaders/passes/opacity_pack.comp, on the host.
#include "pipeline/native/kernels.h"

#define PARAMS pixel_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/edge.h"
#include "shaders/shared/opacity_pack.h"

void KERNEL(row_clear)(const struct pixel_inputs *inputs, int32_t y)
{
    const tile_params *tile = &params_of(inputs).tile;
    for (int32_t x = tile->region[0]; x < tile->region[2]; x += LANES) {
        struct span span = span_at(x, y, tile->region[2]);
        bits4 mesh = {0};
        if (tile->has_meshes)
            mesh = meshes_load(inputs, tile->first_pixel + rect_index(tile->rect, span.x, span.y));
        real near_depth = edge_depth(*tile, mesh.z), far_depth = edge_depth(*tile, mesh.w);
        bits occluding = quantize(far_depth, KEY_DEPTH_MAX);
        size_t first = tile->first_region_pixel + rect_index(tile->region, span.x, span.y)[0];
        EACH_LANE (lane, span.lanes) {
            ((gbuffer_pixel *)inputs->buffers[BUFFER_OUTPUT])[first + lane] =
                (gbuffer_pixel){KEY_EMPTY, KEY_EMPTY, KEY_EMPTY,        KEY_EMPTY,
                                0,         0,         near_depth[lane], far_depth[lane]};
            ((uint32_t *)inputs->buffers[BUFFER_SHADED])[first + lane] = occluding[lane];
        }
    }
}

void KERNEL(row_pack)(const struct pixel_inputs *inputs, int32_t y)
{
    const tile_params *tile = &params_of(inputs).tile;
    for (int32_t x = tile->region[0]; x < tile->region[2]; x += LANES) {
        struct span span = span_at(x, y, tile->region[2]);
        bits index = rect_index(tile->region, span.x, span.y);
        records_store((uint4 *)inputs->buffers[BUFFER_OUTPUT] + index[0],
                      texel_pack(inputs, tile->first_pixel + index), span.lanes);
    }
}
