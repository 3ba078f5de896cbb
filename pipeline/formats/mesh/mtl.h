// The materials of an OBJ file, which lie beside it in a zip archive.
#ifndef GROOMD_PIPELINE_FORMATS_MESH_MTL_H
#define GROOMD_PIPELINE_FORMATS_MESH_MTL_H

#include "pipeline/formats/mesh/package.h"

// Start with `model` and `package` set.
struct mtl {
    struct model *model;
    struct package *package; // or NULL
    struct bytes texts;      // struct bytes each: the files
    struct bytes materials;  // private
};

// Takes the rest of an `mtllib` line. A file that is absent costs only a warning.
bool mtl_load(struct mtl *mtl, struct span names);
// Gives a part that has the material, and a number that tells the materials apart. An unknown name
// gives a plain part and 0.
bool mtl_find(struct mtl *mtl, struct span name, struct mesh_part *part, uint32_t *number);
void mtl_clear(struct mtl *mtl);

#endif
