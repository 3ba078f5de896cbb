// A triangle mesh, prepared for drawing.
#ifndef GROOMD_PIPELINE_ASSETS_MESH_H
#define GROOMD_PIPELINE_ASSETS_MESH_H

#include "pipeline/assets/local_space.h"

struct mesh {
    struct shape shape;     // its unit is half the diagonal of its box
    float (*visibility)[2]; // of the sky from each vertex's outside and inside, by the cosine
    float mean_color[3];
};

// A vertex as both rasterizers read it.
struct drawn_vertex {
    float position[3], outside_visibility;
    float normal[3], inside_visibility;
    float uv[2];
    float color[4]; // linear
};

// Expects a zeroed mesh and leaves it for mesh_clear even when it fails.
bool mesh_from_triangles(struct mesh *mesh, const struct triangles *source,
                         struct failure *failure);
void mesh_clear(struct mesh *mesh);

// Fills `visibility` and the shape's sky volume. Returns false when out of memory.
bool mesh_bake(struct mesh *mesh, const struct triangles *source);

#endif
