// The faces of one object in a scene file.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_FACE_SET_H
#define GROOMD_PIPELINE_FORMATS_CURVES_FACE_SET_H

#include "pipeline/formats/curves/collector.h"

// Faces that share a name and a material. Start `part` as PLAIN_PART.
struct face_subset {
    struct span name, material_name; // either may be empty
    struct numbers faces;
    struct mesh_part part;
    bool has_material;
};

// Arrays are as the file has them: none has been checked, and only the first three are needed.
struct face_set {
    struct numbers points, counts, indices;
    bool clockwise;
    struct primvar normals, colors; // colours are linear
    bool colors_have_alpha;         // which is ignored
    struct primvar uvs;             // (0, 0) is at the bottom left
    struct bytes subsets; // a struct face_subset for each; the first has the faces of no other
};

// Adds the faces to the mesh. Changes the scopes of the set's primvars.
bool collector_add_faces(struct collector *collector, const struct scene_node *node,
                         struct face_set *set);

#endif
