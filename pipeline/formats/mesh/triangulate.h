// Cuts a polygon into triangles by clipping its ears.
#ifndef GROOMD_PIPELINE_FORMATS_MESH_TRIANGULATE_H
#define GROOMD_PIPELINE_FORMATS_MESH_TRIANGULATE_H

#include "pipeline/api/source.h"

enum { POLYGON_MAX_CORNERS = 4096 };

// Takes 3 to POLYGON_MAX_CORNERS corners, and writes `count` - 2 triangles, wound as the polygon
// is, whose indices start from `first`. A polygon that crosses itself gives triangles that overlap.
// Returns how many tests it took, which is at most a few times the square of `count`.
uint64_t polygon_triangulate(const struct mesh_vertex *corners, uint32_t count, uint32_t first,
                             uint32_t *indices);

#endif
