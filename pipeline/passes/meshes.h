// Meshes, for the camera and for lights.
#ifndef GROOMD_PIPELINE_PASSES_MESHES_H
#define GROOMD_PIPELINE_PASSES_MESHES_H

#include "pipeline/passes/shadow_views.h"

// Fills the batch's mesh buffer with colour and depth, and its blended buffer if it has one.
void meshes_record(struct frame_context *context, const struct batch *batch);

// Draws a mesh's shadow map into a cell of the atlas.
void mesh_depth_record(struct frame_context *context, const struct shadow_view *map,
                       const struct gpu_target *atlas, VkOffset2D corner);

// ---- What the two rasterizers share

// With clip rows that lead to pixels. Returns the part of the tile that the mesh may cover.
struct rect mesh_in_tile(const struct instance *mesh, const struct tile *tile, mesh_params *params);

#endif
