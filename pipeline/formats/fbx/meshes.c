// The vertices, weights and blend shapes of an FBX file's meshes.
#include "pipeline/formats/fbx/fbx.h"

#include <assimp/material.h>
#include <stdlib.h>
#include <string.h>

static bool vertices_read(struct model *model, const struct aiMesh *mesh, struct primitive *out)
{
    if (!primitive_allocate(model, out, mesh->mNumVertices))
        return false;
    out->has_colors = mesh->mColors[0] != NULL;
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        struct mesh_vertex *vertex = &out->vertices[i];
        memcpy(vertex->position, &mesh->mVertices[i], sizeof vertex->position);
        if (mesh->mNormals)
            memcpy(vertex->normal, &mesh->mNormals[i], sizeof vertex->normal);
        const struct aiVector3D *uv = mesh->mTextureCoords[0] ? &mesh->mTextureCoords[0][i] : NULL;
        if (uv && isfinite(uv->x) && isfinite(uv->y))
            memcpy(vertex->uv, (const float[]){uv->x, 1 - uv->y}, sizeof vertex->uv);
        const struct aiColor4D *color = mesh->mColors[0] ? &mesh->mColors[0][i] : NULL;
        if (color)
            memcpy(vertex->color,
                   (const uint8_t[]){byte_from_unit(color->r), byte_from_unit(color->g),
                                     byte_from_unit(color->b), byte_from_unit(color->a)},
                   4);
    }
    return true;
}

static bool faces_read(struct model *model, const struct aiMesh *mesh, struct primitive *out)
{
    if (!(out->indices = calloc(mesh->mNumFaces + (size_t)1, sizeof(uint32_t[3]))))
        return fail_no_memory(model->reading->failure);
    for (unsigned i = 0; i < mesh->mNumFaces; i++) {
        const struct aiFace *face = &mesh->mFaces[i];
        bool is_usable = face->mNumIndices == 3;
        for (int c = 0; is_usable && c < 3; c++)
            is_usable =
                (out->indices[out->index_count + c] = face->mIndices[c]) < out->vertex_count;
        out->index_count += is_usable ? 3 : 0;
        model->useless_triangles += !is_usable;
    }
    return true;
}

static bool weights_read(struct fbx *fbx, const struct aiMesh *mesh, struct primitive *out)
{
    for (unsigned i = 0; i < mesh->mNumBones; i++) {
        const struct aiBone *source = mesh->mBones[i];
        uint32_t node = fbx_node_find(fbx, &source->mName), bone;
        struct affine inverse_bind = fbx_affine(&source->mOffsetMatrix);
        if (node == MODEL_ROOT || !source->mNumWeights)
            continue;
        if (!model_add_bone(&fbx->model, node, &inverse_bind, &bone) ||
            !model_spend(&fbx->model, source->mNumWeights))
            return false;
        for (unsigned k = 0; k < source->mNumWeights; k++) {
            const struct aiVertexWeight *weight = &source->mWeights[k];
            if (weight->mVertexId < out->vertex_count &&
                !primitive_add_weight(&fbx->model, out, weight->mVertexId, bone, weight->mWeight))
                return false;
        }
    }
    return true;
}

// assimp joins the names of a blend shape's channel and its shape with a dot. They are usually the
// same, and Maya puts its deformer's name before them.
static const char *morph_name(const char *name)
{
    size_t half = strlen(name) / 2;
    if (name[half] == '.' && strlen(name) % 2 && strncmp(name, name + half + 1, half) == 0)
        name += half + 1;
    const char *dot = strrchr(name, '.');
    return dot && strlen(dot) > sizeof ".001" ? dot + 1 : name;
}

// assimp gives a blend shape's positions, and not their offsets. Its default weights are all 1,
// whatever the file says.
static bool morphs_read(struct model *model, const struct aiMesh *mesh, struct primitive *out)
{
    size_t count = 3 * (size_t)mesh->mNumVertices;
    float *offsets = mesh->mNumAnimMeshes ? calloc(2 * count, sizeof *offsets) : NULL;
    bool ok = offsets || !mesh->mNumAnimMeshes || fail_no_memory(model->reading->failure);
    for (unsigned i = 0; ok && offsets && i < mesh->mNumAnimMeshes; i++) {
        const struct aiAnimMesh *shape = mesh->mAnimMeshes[i];
        bool has_positions = shape->mVertices && shape->mNumVertices == mesh->mNumVertices;
        bool has_normals = has_positions && shape->mNormals && mesh->mNormals;
        for (size_t k = 0; has_positions && k < count; k++)
            offsets[k] = ((const float *)shape->mVertices)[k] - ((const float *)mesh->mVertices)[k];
        for (size_t k = 0; has_normals && k < count; k++)
            offsets[count + k] =
                ((const float *)shape->mNormals)[k] - ((const float *)mesh->mNormals)[k];
        ok = primitive_add_morph(model, out, morph_name(shape->mName.data), 0,
                                 has_positions ? offsets : NULL,
                                 has_normals ? offsets + count : NULL);
    }
    free(offsets);
    return ok;
}

bool fbx_mesh_add(struct fbx *fbx, const struct fbx_node *node, const struct aiMesh *mesh)
{
    struct model *model = &fbx->model;
    if (!mesh->mNumVertices || !mesh->mVertices || !mesh->mFaces)
        return true;
    const struct aiMaterial *material = mesh->mMaterialIndex < fbx->scene->mNumMaterials
                                            ? fbx->scene->mMaterials[mesh->mMaterialIndex]
                                            : NULL;
    struct aiString name = {0};
    if (material)
        aiGetMaterialString(material, AI_MATKEY_NAME, &name);
    bool has_material = material && strcmp(name.data, AI_DEFAULT_MATERIAL_NAME) != 0;
    struct primitive out = {.part = PLAIN_PART, .node = node->index};
    bool kept;
    if (!model_name_part(model, node->index, mesh->mName.data, has_material ? name.data : "",
                         node->source->mNumMeshes > 1, &out.part, &kept))
        return false;
    bool ok =
        !kept || ((!has_material ||
                   fbx_material_read(fbx, material, mesh->mTextureCoords[0] != NULL, &out.part)) &&
                  model_add_bone(model, node->index, &AFFINE_IDENTITY, &out.bone) &&
                  vertices_read(model, mesh, &out) && faces_read(model, mesh, &out) &&
                  weights_read(fbx, mesh, &out) && morphs_read(model, mesh, &out) &&
                  primitive_weld(model, &out) && model_add_primitive(model, &out));
    primitive_clear(&out);
    return ok;
}
