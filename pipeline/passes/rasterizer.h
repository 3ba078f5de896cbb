// The two rasterizers, behind one table of functions. The Vulkan one records commands for the
// device. The native one runs the same passes at once on the host, in the device's mapped buffers.
#ifndef GROOMD_PIPELINE_PASSES_RASTERIZER_H
#define GROOMD_PIPELINE_PASSES_RASTERIZER_H

#include "pipeline/passes/blend_order.h"
#include "pipeline/passes/shadow_views.h"

struct strand_pass;

struct rasterizer_ops {
    const char *name;
    // Runs a pass once for each pixel of the region in the dispatch's first uniform block.
    void (*pixels)(struct frame_context *context, enum pixel_pass pass,
                   struct gpu_dispatch *dispatch);
    // Draws what the LOD pass chose of one chunk of a groom.
    void (*strands)(struct frame_context *context, const struct strand_pass *pass,
                    const struct gpu_buffer *draws, uint32_t chunk);
    // Draws a mesh's shadow map. `params` has clip rows that lead to the texels of its cell.
    void (*mesh_depth)(struct frame_context *context, const struct shadow_view *map,
                       mesh_params params, const struct gpu_target *atlas, VkOffset2D corner);
    // Draws every mesh into the part of a tile that they cover.
    void (*mesh_tile)(struct frame_context *context, const struct batch *batch,
                      const struct tile *tile, struct rect covered,
                      const struct blend_order *order);
};

extern const struct rasterizer_ops vulkan_rasterizer, native_rasterizer;

#endif
