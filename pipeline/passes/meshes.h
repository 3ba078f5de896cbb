// Opaque meshes, for the camera and for lights.
#ifndef GROOMD_PIPELINE_PASSES_MESHES_H
#define GROOMD_PIPELINE_PASSES_MESHES_H

#include "pipeline/passes/shadow_views.h"

// Fills the batch's mesh buffer with colour and depth.
void meshes_record(struct job *job, const struct batch *batch);

// Draws a mesh's shadow map into a tile of the atlas.
void mesh_depth_record(struct job *job, const struct caster *caster, const struct gpu_target *atlas,
                       VkOffset2D corner);

// The mean colour that the mesh reflects.
void mesh_albedo(const struct object *mesh, vec3 albedo);

// ---- What the two rasterizers share

// With clip rows that lead to pixels. Returns the part of the window that the mesh may cover.
struct rect mesh_in_window(const struct object *mesh, const struct window *window,
                           mesh_params *params);
void mesh_base_color(const struct object *mesh, const struct mesh_part *part, float color[4]);

// `params` has clip rows that lead to the texels of the tile.
void graphics_depth_record(struct job *job, const struct caster *caster, mesh_params params,
                           const struct gpu_target *atlas, VkOffset2D corner);
void host_depth_run(struct job *job, const struct caster *caster, mesh_params params,
                    const struct gpu_target *atlas, VkOffset2D corner);

void graphics_window_record(struct job *job, const struct batch *batch, const struct window *window,
                            struct rect covered);
void host_window_run(struct job *job, const struct batch *batch, const struct window *window,
                     struct rect covered);

#endif
