// Opaque meshes, for the camera and for lights.
#ifndef GROOMD_PIPELINE_PASSES_MESHES_H
#define GROOMD_PIPELINE_PASSES_MESHES_H

#include "pipeline/passes/shadow_views.h"

// Fills the batch's mesh buffer with colour and depth.
void meshes_record(struct frame_context *context, const struct batch *batch);

// Draws a mesh's shadow map into a cell of the atlas.
void mesh_depth_record(struct frame_context *context, const struct shadow_view *map,
                       const struct gpu_target *atlas, VkOffset2D corner);

// The mean colour that the mesh reflects.
void mesh_albedo(const struct instance *mesh, vec3 albedo);

// ---- What the two rasterizers share

// With clip rows that lead to pixels. Returns the part of the tile that the mesh may cover.
struct rect mesh_in_tile(const struct instance *mesh, const struct tile *tile, mesh_params *params);
void mesh_base_color(const struct instance *mesh, const struct mesh_part *part, float color[4]);

#endif
