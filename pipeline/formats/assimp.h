// Files that assimp reads: model.c opens one, and the model_*.c files take its scene apart.
#ifndef GROOMD_PIPELINE_FORMATS_ASSIMP_H
#define GROOMD_PIPELINE_FORMATS_ASSIMP_H

#include "pipeline/formats/join_segments.h"
#include "pipeline/formats/part_filter.h"

#include <assimp/scene.h>

enum model_format { MODEL_PLAIN_OBJ, MODEL_GLTF, MODEL_GLB };

// Takes its lines for a groom, or its faces for a mesh.
bool model_import(struct reading *reading, struct span file, enum model_format format);

struct model {
    struct reading *reading;
    const struct aiScene *scene;
    enum model_format format;
    struct part_filter filter;
    size_t hidden_parts;

    struct strand_builder strands;

    struct bytes vertices, indices, parts, textures; // arrays of a struct triangles
    struct bytes texture_sources;                    // struct texture_source each
    size_t texels, useless_triangles;
    bool has_colors;
};

// model_pose.c: a mesh's vertices in the world, morphed by their default weights and skinned to
// the joints as the file leaves them. Texture coordinates stay zero. NULL when memory runs out.
struct mesh_vertex *model_pose(const struct model *model, const struct aiNode *node,
                               const struct aiMesh *mesh, bool *mirrored);

// model_material.c: sets the part's colour, texture and cut-out, and the vertices' uv.
bool model_apply_material(struct model *model, const struct aiMesh *mesh, struct mesh_part *part,
                          struct mesh_vertex *vertices);

// normals.c: makes every normal a unit vector. One that has no direction becomes the smooth normal
// of the faces around its place.
bool normals_complete(struct triangles *mesh);

#endif
