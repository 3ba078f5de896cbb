// An FBX file that assimp has read, on its way into a model.
#ifndef GROOMD_PIPELINE_FORMATS_FBX_FBX_H
#define GROOMD_PIPELINE_FORMATS_FBX_FBX_H

#include "pipeline/formats/mesh/package.h"

#include <assimp/scene.h>
#include <jansson.h>

struct fbx {
    const struct aiScene *scene;
    struct package *package; // or NULL
    struct model model;
    struct bytes nodes;   // struct fbx_node each
    json_t *node_numbers; // the model's node, by its name; assimp makes the names unique
};

struct fbx_node {
    const struct aiNode *source;
    uint32_t index; // in the model
};

// assimp stores a matrix by rows.
static inline struct affine fbx_affine(const struct aiMatrix4x4 *m)
{
    return (struct affine){{{m->a1, m->b1, m->c1, 0},
                            {m->a2, m->b2, m->c2, 0},
                            {m->a3, m->b3, m->c3, 0},
                            {m->a4, m->b4, m->c4, 1}}};
}

// Returns MODEL_ROOT if there is no such node.
static inline uint32_t fbx_node_find(const struct fbx *fbx, const struct aiString *name)
{
    return (uint32_t)json_integer_value(json_object_get(fbx->node_numbers, name->data));
}

bool fbx_mesh_add(struct fbx *fbx, const struct fbx_node *node, const struct aiMesh *mesh);
bool fbx_material_read(struct fbx *fbx, const struct aiMaterial *material, bool has_uvs,
                       struct mesh_part *part);
bool fbx_clips_add(struct fbx *fbx);

#endif
