// Finds the nearest triangle at each of a pixel's four samples.
#ifndef GROOMD_PIPELINE_NATIVE_TRIANGLES_H
#define GROOMD_PIPELINE_NATIVE_TRIANGLES_H

#include "pipeline/native/inputs.h"

// Projects a mesh, and lists its triangles from `first_triangle` on. There must be room for all.
void triangles_list(const struct mesh_inputs *inputs, struct native_mesh *mesh);

void band_rasterize(const struct mesh_inputs *inputs, const struct band *band);

#endif
