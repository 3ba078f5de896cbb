// A mesh as the plainest OBJ text, for assimp. OBJ and PLY files are checked and then written
// again as this, because assimp names no place for a fault and misreads loosely written text.
#ifndef GROOMD_PIPELINE_FORMATS_PLAIN_OBJ_H
#define GROOMD_PIPELINE_FORMATS_PLAIN_OBJ_H

#include "pipeline/formats/join_segments.h"

// Indices count from 0, and have been checked.
struct corner {
    uint32_t point;
    uint32_t normal; // or NO_NORMAL
};
#define NO_NORMAL UINT32_MAX

struct polygons {
    struct wireframe vertices;
    struct bytes normals; // float[3] each
    struct bytes corners; // struct corner each
    struct bytes sizes;   // uint32_t each: the corners of each face
};

void polygons_clear(struct polygons *polygons);

// Triangulates them into the import. Clears them as soon as it can.
bool polygons_import(struct reading *reading, struct polygons *polygons);

#endif
