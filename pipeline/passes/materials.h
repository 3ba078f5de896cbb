// Decides how each part of a mesh is drawn, for both rasterizers.
#ifndef GROOMD_PIPELINE_PASSES_MATERIALS_H
#define GROOMD_PIPELINE_PASSES_MATERIALS_H

#include "pipeline/passes/context.h"

enum mesh_pass { PASS_SHADOW, PASS_OPAQUE, PASS_BLENDED };

struct part_look {
    material_params material;
    struct gpu_image *textures[MATERIAL_TEXTURES]; // NULL where the pass needs none
    enum culled_side culled;
};

// Returns false if the pass draws nothing of the part.
bool part_look_find(const struct instance *mesh, const struct mesh_part *part, enum mesh_pass pass,
                    struct part_look *look);

// Whether the blended pass draws the part.
bool part_is_see_through(const struct instance *mesh, const struct mesh_part *part);

// The mean colour that the mesh reflects.
void mesh_albedo(const struct instance *mesh, vec3 albedo);

#endif
