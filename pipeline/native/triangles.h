// Finds the nearest triangle at each of a pixel's four samples.
#ifndef GROOMD_PIPELINE_NATIVE_TRIANGLES_H
#define GROOMD_PIPELINE_NATIVE_TRIANGLES_H

#include "pipeline/native/kernels.h"

void vertices_project(const struct native_mesh *mesh);
// Lists a part's triangles from its `first_triangle` on. There must be room for all.
void triangles_list(const struct mesh_inputs *inputs, struct native_part *part);

// Draws the opaque parts.
void band_rasterize(const struct mesh_inputs *inputs, const struct band *band);
// Then hands over the fragments of the see-through parts that are in front of those.
void band_blend(const struct mesh_inputs *inputs, const struct band *band, fragment_kernel *blend);

#endif
