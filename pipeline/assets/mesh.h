// A triangle mesh, prepared for drawing.
#ifndef GROOMD_PIPELINE_ASSETS_MESH_H
#define GROOMD_PIPELINE_ASSETS_MESH_H

#include "pipeline/api/geometry.h"
#include "pipeline/assets/local_space.h"

enum { MESH_SKY_VOXELS = 60000 }; // about this many, unless the bake is coarse

struct mesh {
    struct local_space space; // its unit is half the diagonal of its box
    float (*visibility)[2];   // of the sky from each vertex's outside and inside, by the cosine
    float mean_color[3];
    float blended_area; // of its see-through triangles, in its space
    bool *casts_shadow; // for each part; clear parts and outlines do not
    struct bounds source_box;

    // What is drawn. It borrows the asset's arrays, except for the two below where they are set.
    struct triangles source;
    struct mesh_vertex *own_vertices;
    struct mesh_part *own_parts; // a hidden part has no indices
};

// A vertex as both rasterizers read it.
struct drawn_vertex {
    float position[3], outside_visibility;
    float normal[3], inside_visibility;
    float uvs[4];   // the first set, and the second
    float color[4]; // linear
};

static inline bool material_is_see_through(const struct mesh_material *material)
{
    return material->flags & MATERIAL_BLENDED || material->transmission > 0;
}

// Both expect a zeroed mesh, and leave it for mesh_clear even when they fail. The first does not
// bake it.
bool mesh_from_triangles(struct mesh *mesh, const struct triangles *source,
                         struct failure *failure);
// With `carried`, the mesh borrows that one's sky volume and visibility.
bool mesh_from_changes(struct mesh *mesh, const struct triangles *source,
                       const struct mesh_geometry_params *changes, const struct mesh *carried,
                       struct failure *failure);
void mesh_clear(struct mesh *mesh);

// Fills `visibility` and the sky volume. Returns false when out of memory, and may be tried again.
bool mesh_bake(struct mesh *mesh, bool is_coarse);

#endif
