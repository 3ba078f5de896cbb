// Opaque meshes, through the graphics pipeline.
#ifndef GROOMD_PIPELINE_PASSES_MESHES_H
#define GROOMD_PIPELINE_PASSES_MESHES_H

#include "pipeline/passes/job.h"

// Draws each of a mesh's parts. `draw` gives the target and any lighting, and `params` the clip
// rows and the eye. A target with no colour takes depth alone.
void mesh_draw(struct job *job, const struct object *mesh, struct gpu_draw draw,
               mesh_params params);

// The mean colour that the mesh reflects.
void mesh_albedo(const struct object *mesh, vec3 albedo);

// Fills the batch's mesh buffer with colour and depth.
void meshes_record(struct job *job, const struct batch *batch);

#endif
