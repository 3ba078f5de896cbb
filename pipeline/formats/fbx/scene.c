// Opens an FBX file with assimp, and places its nodes in metres with +Y up.
#include "pipeline/formats/fbx/fbx.h"

#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <string.h>

bool fbx_recognise(struct span file)
{
    return span_starts_with(file, "Kaydara FBX") || span_starts_with(file, "; FBX");
}

static double setting_find(const struct aiScene *scene, const char *key, double fallback)
{
    const struct aiMetadata *all = scene->mMetaData;
    for (unsigned i = 0; all && i < all->mNumProperties; i++) {
        const struct aiMetadataEntry *entry = &all->mValues[i];
        if (strcmp(all->mKeys[i].data, key) != 0)
            continue;
        if (entry->mType == AI_INT32)
            return *(const int32_t *)entry->mData;
        if (entry->mType == AI_FLOAT)
            return *(const float *)entry->mData;
        if (entry->mType == AI_DOUBLE)
            return *(const double *)entry->mData;
    }
    return fallback;
}

// Only some versions of assimp apply the file's unit and axes to the root, so that root is
// replaced by this one. An upload that gives `up` or `forward` means the file's own axes.
static struct affine root_make(const struct aiScene *scene, const struct placement *placement)
{
    static const char *const keys[3][2] = {
        {"CoordAxis", "CoordAxisSign"}, {"UpAxis", "UpAxisSign"}, {"FrontAxis", "FrontAxisSign"}};
    double centimetres = setting_find(scene, "UnitScaleFactor", 1);
    float metres = centimetres > 1e-6 && centimetres < 1e9 ? (float)(centimetres / 100) : 0.01f;
    struct affine turned = {.m[3][3] = 1}, plain = turned;
    for (int axis = 0; axis < 3; axis++) {
        double from = setting_find(scene, keys[axis][0], axis);
        if (from >= 0 && from <= 2)
            turned.m[(int)from][axis] =
                setting_find(scene, keys[axis][1], 1) < 0 ? -metres : metres;
        plain.m[axis][axis] = metres;
    }
    return placement->up || placement->forward || affine_determinant(&turned) == 0 ? plain : turned;
}

// NOLINTNEXTLINE(misc-no-recursion): MODEL_MAX_DEPTH bounds it
static bool tree_add(struct fbx *fbx, const struct aiNode *source, uint32_t index)
{
    struct model *model = &fbx->model;
    struct fbx_node node = {source, index};
    bool ok = reading_append(model->reading, &fbx->nodes, &node, sizeof node);
    for (unsigned i = 0; ok && i < source->mNumChildren; i++) {
        const struct aiNode *child = source->mChildren[i];
        uint32_t added = COUNT_OF(model->nodes, struct model_node);
        struct rig_joint joint = {.parent = (int32_t)index};
        struct affine local = fbx_affine(&child->mTransformation);
        joint_set_matrix(&joint, &local);
        ok = (json_object_set_new_nocheck(fbx->node_numbers, child->mName.data,
                                          json_integer(added)) == 0 ||
              fail_no_memory(model->reading->failure)) &&
             model_add_node(model, child->mName.data, &joint) && tree_add(fbx, child, added);
    }
    return ok;
}

static void joints_mark(struct fbx *fbx)
{
    struct model *model = &fbx->model;
    model->keeps_rig = fbx->scene->mNumAnimations > 0;
    for (unsigned i = 0; i < fbx->scene->mNumMeshes; i++) {
        const struct aiMesh *mesh = fbx->scene->mMeshes[i];
        model->keeps_rig |= mesh->mNumBones || mesh->mNumAnimMeshes;
        for (unsigned k = 0; k < mesh->mNumBones; k++) {
            uint32_t node = fbx_node_find(fbx, &mesh->mBones[k]->mName);
            model_node(model, node)->is_joint = node != MODEL_ROOT;
        }
    }
    // assimp does not say which nodes are bones. One with no weights is known by its parent.
    const struct fbx_node *nodes = (const struct fbx_node *)fbx->nodes.data;
    for (uint32_t i = 1; i < COUNT_OF(fbx->nodes, *nodes); i++) {
        struct model_node *node = model_node(model, nodes[i].index);
        node->is_joint |= !nodes[i].source->mNumMeshes &&
                          model_node(model, (uint32_t)node->joint.parent)->is_joint;
    }
    model_guess_roles(model);
}

static bool scene_add(struct fbx *fbx)
{
    const struct aiScene *scene = fbx->scene;
    if (!scene->mRootNode)
        return true;
    if (!tree_add(fbx, scene->mRootNode, MODEL_ROOT))
        return false;
    joints_mark(fbx);
    const struct fbx_node *nodes = (const struct fbx_node *)fbx->nodes.data;
    for (uint32_t i = 0; i < COUNT_OF(fbx->nodes, *nodes); i++)
        for (unsigned k = 0; k < nodes[i].source->mNumMeshes; k++) {
            unsigned mesh = nodes[i].source->mMeshes[k];
            if (mesh < scene->mNumMeshes && !fbx_mesh_add(fbx, &nodes[i], scene->mMeshes[mesh]))
                return false;
        }
    return fbx_clips_add(fbx);
}

// assimp's reader of FBX opens no other file.
static const struct aiScene *scene_open(struct reading *reading, struct span file)
{
    if (!reading_limit(reading, file.size, UINT32_MAX, "bytes of FBX"))
        return NULL;
    struct aiPropertyStore *settings = aiCreatePropertyStore();
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_FBX_PRESERVE_PIVOTS, 0);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
    const struct aiScene *scene = aiImportFileFromMemoryWithProperties(
        (const char *)file.data, (unsigned)file.size, aiProcess_Triangulate, "fbx", settings);
    aiReleasePropertyStore(settings);
    if (!scene && strstr(aiGetErrorString(), "bad_alloc"))
        fail_no_memory(reading->failure);
    else if (!scene)
        fail(reading->failure, FAILURE_DAMAGED, "FBX: %s", aiGetErrorString());
    return scene;
}

bool fbx_read_packaged(struct reading *reading, struct span file, struct package *package)
{
    struct fbx fbx = {.scene = scene_open(reading, file), .package = package};
    if (!fbx.scene)
        return false;
    struct affine root = root_make(fbx.scene, &reading->options->placement);
    fbx.node_numbers = json_object();
    bool ok = model_start(&fbx.model, reading, &root) &&
              (fbx.node_numbers || fail_no_memory(reading->failure)) && scene_add(&fbx);
    ok = model_finish(&fbx.model, ok);
    json_decref(fbx.node_numbers);
    bytes_clear(&fbx.nodes);
    aiReleaseImport(fbx.scene);
    return ok;
}

bool fbx_read(struct reading *reading, struct span file)
{
    return fbx_read_packaged(reading, file, NULL);
}
