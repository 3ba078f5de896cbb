#include "pipeline/formats/assimp.h"

#include <cglm/cglm.h>
#include <stdlib.h>
#include <string.h>

static void matrix_load(const struct aiMatrix4x4 *rows, mat4 out)
{
    _Static_assert(sizeof *rows == sizeof(mat4), "assimp must be built with single precision");
    memcpy(out, rows, sizeof(mat4));
    glm_mat4_transpose(out);
}

static void node_to_world(const struct aiNode *node, mat4 out)
{
    glm_mat4_identity(out);
    for (; node; node = node->mParent) {
        mat4 local;
        matrix_load(&node->mTransformation, local);
        glm_mat4_mul(local, out, out);
    }
}

// A mesh often has the name of a joint, such as "Head", so a node with no mesh is preferred.
// NOLINTNEXTLINE(misc-no-recursion): assimp has already recursed through these nodes
static const struct aiNode *joint_find(const struct aiNode *node, const char *name)
{
    const struct aiNode *best = strcmp(node->mName.data, name) == 0 ? node : NULL;
    for (unsigned i = 0; i < node->mNumChildren && (!best || best->mNumMeshes); i++) {
        const struct aiNode *found = joint_find(node->mChildren[i], name);
        if (found && (!best || !found->mNumMeshes))
            best = found;
    }
    return best;
}

static void vector_load(const struct aiVector3D *vector, float out[3])
{
    memcpy(out, vector, sizeof(vec3));
}

static float srgb_from_linear(float value)
{
    return value <= 0.0031308f ? 12.92f * value : 1.055f * powf(value, 1 / 2.4f) - 0.055f;
}

static void vertices_load(const struct aiMesh *mesh, bool linear_colors, struct mesh_vertex *out)
{
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        vector_load(&mesh->mVertices[i], out[i].position);
        if (mesh->mNormals)
            vector_load(&mesh->mNormals[i], out[i].normal);
        float color[4] = {1, 1, 1, 1};
        if (mesh->mColors[0])
            memcpy(color, &mesh->mColors[0][i], sizeof color);
        for (int c = 0; c < 4; c++)
            out[i].color[c] =
                byte_from_unit(linear_colors && c < 3 ? srgb_from_linear(color[c]) : color[c]);
    }
}

// assimp leaves alpha 0 where glTF's colours have three channels.
static void absent_alpha_fill(struct mesh_vertex *vertices, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (vertices[i].color[3])
            return;
    for (size_t i = 0; i < count; i++)
        vertices[i].color[3] = 255;
}

static void morph_add(const struct aiVector3D *base, const struct aiVector3D *target, float weight,
                      float out[3])
{
    out[0] += weight * (target->x - base->x);
    out[1] += weight * (target->y - base->y);
    out[2] += weight * (target->z - base->z);
}

static void morphs_apply(const struct aiMesh *mesh, struct mesh_vertex *vertices)
{
    for (unsigned m = 0; m < mesh->mNumAnimMeshes; m++) {
        const struct aiAnimMesh *morph = mesh->mAnimMeshes[m];
        if (morph->mWeight == 0 || morph->mNumVertices != mesh->mNumVertices)
            continue;
        for (unsigned i = 0; i < mesh->mNumVertices; i++) {
            if (morph->mVertices)
                morph_add(&mesh->mVertices[i], &morph->mVertices[i], morph->mWeight,
                          vertices[i].position);
            if (morph->mNormals && mesh->mNormals)
                morph_add(&mesh->mNormals[i], &morph->mNormals[i], morph->mWeight,
                          vertices[i].normal);
        }
    }
}

static float determinant(mat4 matrix)
{
    vec3 cross;
    glm_vec3_cross(matrix[0], matrix[1], cross);
    return glm_vec3_dot(cross, matrix[2]);
}

// A normal goes by the inverse transpose, whose columns are these cross products over the
// determinant.
static void vertex_transform(struct mesh_vertex *vertex, mat4 matrix)
{
    glm_mat4_mulv3(matrix, vertex->position, 1, vertex->position);
    float scale = cbrtf(determinant(matrix));
    vec3 normal = {0};
    for (int axis = 0; axis < 3; axis++) {
        vec3 column;
        glm_vec3_cross(matrix[(axis + 1) % 3], matrix[(axis + 2) % 3], column);
        glm_vec3_muladds(column, vertex->normal[axis] / (scale * fabsf(scale)), normal);
    }
    glm_vec3_copy(normal, vertex->normal);
}

// assimp knows a joint only by its name, so a skin with two of one name cannot be posed.
static bool joints_are_distinct(const struct model *model, const struct aiMesh *mesh)
{
    for (unsigned i = 0; i < mesh->mNumBones; i++)
        for (unsigned k = 0; k < i; k++) {
            const char *name = mesh->mBones[i]->mName.data;
            if (strcmp(name, mesh->mBones[k]->mName.data) != 0)
                continue;
            reading_warn(model->reading,
                         "several joints are named \"%.80s\", so their mesh was not posed", name);
            return false;
        }
    return true;
}

// Sums each vertex's joint matrices by weight. Their last entry, 1, sums the weights.
static void joints_blend(const struct model *model, const struct aiMesh *mesh, float (*sums)[16])
{
    for (unsigned b = 0; b < mesh->mNumBones; b++) {
        const struct aiBone *bone = mesh->mBones[b];
        const struct aiNode *joint = joint_find(model->scene->mRootNode, bone->mName.data);
        if (!joint || !bone->mWeights)
            continue;
        mat4 world;
        mat4 matrix;
        node_to_world(joint, world);
        matrix_load(&bone->mOffsetMatrix, matrix);
        glm_mat4_mul(world, matrix, matrix);
        for (unsigned w = 0; w < bone->mNumWeights; w++) {
            struct aiVertexWeight weight = bone->mWeights[w];
            for (int i = 0; i < 16 && weight.mVertexId < mesh->mNumVertices; i++)
                sums[weight.mVertexId][i] += weight.mWeight * matrix[i / 4][i % 4];
        }
    }
}

struct mesh_vertex *model_pose(const struct model *model, const struct aiNode *node,
                               const struct aiMesh *mesh, bool *mirrored)
{
    struct mesh_vertex *vertices = calloc(mesh->mNumVertices, sizeof *vertices);
    float(*skin)[16] = mesh->mNumBones ? calloc(mesh->mNumVertices, sizeof *skin) : NULL;
    if (!vertices || (mesh->mNumBones && !skin)) {
        free(vertices);
        free(skin);
        return NULL;
    }
    vertices_load(mesh, model->format != MODEL_PLAIN_OBJ && mesh->mColors[0], vertices);
    absent_alpha_fill(vertices, mesh->mNumVertices);
    morphs_apply(mesh, vertices);
    if (skin && joints_are_distinct(model, mesh))
        joints_blend(model, mesh, skin);

    mat4 world;
    node_to_world(node, world);
    *mirrored = false;
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        // In glTF the joints alone place a skinned vertex: its own node does not.
        mat4 matrix;
        bool skinned = skin && skin[i][15] > 0;
        for (int k = 0; k < 16; k++)
            matrix[k / 4][k % 4] = skinned ? skin[i][k] / skin[i][15] : world[k / 4][k % 4];
        vertex_transform(&vertices[i], matrix);
        if (!i)
            *mirrored = determinant(matrix) < 0;
    }
    free(skin);
    return vertices;
}
