// Faces of any number of corners, as OBJ, PLY and other files hold them.
#ifndef GROOMD_PIPELINE_FORMATS_POLYGONS_H
#define GROOMD_PIPELINE_FORMATS_POLYGONS_H

#include "pipeline/formats/join_segments.h"

// The reader has checked these indices.
struct corner {
    uint32_t point;  // from 0
    uint32_t normal; // from 0, or NO_NORMAL
    uint32_t uv;     // from 1, or 0 for none
};
#define NO_NORMAL UINT32_MAX

struct polygons {
    struct wireframe vertices;
    struct bytes normals;    // float[3] each
    struct bytes uvs;        // float[2] each, with (0, 0) at the top left
    struct bytes corners;    // struct corner each
    struct bytes sizes;      // uint32_t each: the number of corners of each face
    struct bytes face_parts; // uint32_t each: the part of each face; empty if there is one part
};

void polygons_clear(struct polygons *polygons);

// Triangulates them into the import, as one part with no name.
bool polygons_import(struct reading *reading, struct polygons *polygons);

// Triangulates them into a model. `parts` has the names and material of each part.
struct model;
bool polygons_add(struct model *model, const struct polygons *polygons,
                  const struct mesh_part *parts, uint32_t part_count);

#endif
