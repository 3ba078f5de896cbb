// The tree of nodes, the scene and the skins.
#include "pipeline/formats/gltf/document.h"

#include <stdlib.h>
#include <string.h>

static struct rig_joint joint_read(struct gltf *gltf, struct item node)
{
    struct rig_joint joint = {.rotation = {0, 0, 0, 1}, .scale = {1, 1, 1}};
    float matrix[16];
    if (item_numbers(gltf, node, "matrix", matrix, 16)) {
        struct affine local = affine_load(matrix);
        joint_set_matrix(&joint, &local);
        return joint;
    }
    item_numbers(gltf, node, "translation", joint.translation, 3);
    item_numbers(gltf, node, "rotation", joint.rotation, 4);
    item_numbers(gltf, node, "scale", joint.scale, 3);
    struct affine local = affine_compose(joint.translation, joint.rotation, joint.scale);
    memcpy(joint.local, local.m, sizeof joint.local);
    return joint;
}

// NOLINTNEXTLINE(misc-no-recursion): MODEL_MAX_DEPTH bounds it
static bool tree_add(struct gltf *gltf, uint32_t index, uint32_t parent)
{
    struct item node = gltf_entry(gltf, "nodes", index);
    struct rig_joint joint = joint_read(gltf, node);
    joint.parent = (int32_t)parent;
    gltf->nodes[index] = COUNT_OF(gltf->model.nodes, struct model_node);
    if (gltf->failed ||
        !gltf_check(gltf, model_add_node(&gltf->model, item_text(node, "name"), &joint)))
        return false;
    for (uint32_t i = 0, count = item_length(gltf, node, "children"); i < count; i++)
        if (!tree_add(gltf, (uint32_t)item_index_at(gltf, node, "children", i, "nodes"),
                      gltf->nodes[index]))
            return false;
    return true;
}

static bool children_mark(struct gltf *gltf, bool *has_parent)
{
    for (uint32_t index = 0; index < gltf_count(gltf, "nodes"); index++) {
        struct item node = gltf_entry(gltf, "nodes", index);
        for (uint32_t i = 0, count = item_length(gltf, node, "children"); i < count; i++) {
            int64_t child = item_index_at(gltf, node, "children", i, "nodes");
            if (gltf->failed)
                return false;
            if (has_parent[child])
                return gltf_fail(gltf, node, "its child %lld already has a parent",
                                 (long long)child);
            has_parent[child] = true;
        }
    }
    return !gltf->failed;
}

// NOLINTNEXTLINE(misc-no-recursion): the tree has been checked, and is no deeper than tree_add's
static bool tree_show(struct gltf *gltf, uint32_t index, bool *shown)
{
    if (shown[index])
        return true;
    shown[index] = true;
    struct item node = gltf_entry(gltf, "nodes", index);
    if (json_is_false(item_get(item_extension(gltf, node, "KHR_node_visibility"), "visible")))
        return true;
    bool ok =
        gltf_check(gltf, reading_append(gltf->reading, &gltf->in_scene, &index, sizeof index));
    for (uint32_t i = 0; ok && i < item_length(gltf, node, "children"); i++)
        ok = tree_show(gltf, (uint32_t)item_index_at(gltf, node, "children", i, "nodes"), shown);
    return ok;
}

// A file with no scene shows all its nodes.
static bool scene_show(struct gltf *gltf, const bool *has_parent, bool *shown)
{
    uint32_t scenes = gltf_count(gltf, "scenes");
    for (uint32_t i = 0; !scenes && i < gltf_count(gltf, "nodes"); i++)
        if (!has_parent[i] && !tree_show(gltf, i, shown))
            return false;
    if (!scenes)
        return true;
    int64_t chosen = item_index(gltf, gltf_root(gltf), "scene", "scenes");
    struct item scene = gltf_entry(gltf, "scenes", chosen == ABSENT ? 0 : chosen);
    if (scenes > 1)
        reading_warn(gltf->reading, "the file has %u scenes; scenes[%u] was read", scenes,
                     scene.index);
    for (uint32_t i = 0; i < item_length(gltf, scene, "nodes"); i++) {
        int64_t index = item_index_at(gltf, scene, "nodes", i, "nodes");
        if (gltf->failed || !tree_show(gltf, (uint32_t)index, shown))
            return false;
    }
    return !gltf->failed;
}

static bool joints_mark(struct gltf *gltf)
{
    for (uint32_t index = 0; index < gltf_count(gltf, "skins"); index++) {
        struct item skin = gltf_entry(gltf, "skins", index);
        for (uint32_t i = 0; i < item_length(gltf, skin, "joints"); i++) {
            int64_t node = item_index_at(gltf, skin, "joints", i, "nodes");
            if (gltf->failed)
                return false;
            model_node(&gltf->model, gltf->nodes[node])->is_joint = true;
        }
    }
    return !gltf->failed;
}

bool gltf_nodes_read(struct gltf *gltf)
{
    size_t count = gltf_count(gltf, "nodes");
    bool *has_parent = calloc(2 * count + 1, sizeof *has_parent);
    if (!has_parent)
        return gltf_fail_no_memory(gltf);
    bool ok = children_mark(gltf, has_parent);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = has_parent[i] || tree_add(gltf, i, MODEL_ROOT);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = gltf->nodes[i] ||
             gltf_fail(gltf, gltf_entry(gltf, "nodes", i), "its ancestors form a loop");
    ok = ok && scene_show(gltf, has_parent, has_parent + count) && joints_mark(gltf);
    free(has_parent);
    return ok;
}

bool gltf_skin_add(struct gltf *gltf, int64_t index, uint32_t *first_bone)
{
    *first_bone = gltf->skin_bones[index];
    if (*first_bone)
        return true;
    struct item skin = gltf_entry(gltf, "skins", index);
    uint32_t count = item_length(gltf, skin, "joints");
    int64_t source = item_index(gltf, skin, "inverseBindMatrices", "accessors");
    struct accessor matrices = {0};
    if (source != ABSENT &&
        gltf_accessor_read(
            gltf,
            (struct accessor_request){
                .index = source, .what = "inverse bind matrices", .min_width = 16, .max_width = 16},
            &matrices) &&
        matrices.count < count)
        gltf_fail(gltf, skin, "it has %u joints, but %u inverse bind matrices", count,
                  matrices.count);
    *first_bone = gltf->skin_bones[index] = COUNT_OF(gltf->model.bones, struct rig_bone);
    for (uint32_t i = 0; !gltf->failed && i < count; i++) {
        struct affine inverse_bind =
            matrices.floats ? affine_load(matrices.floats + 16 * (size_t)i) : AFFINE_IDENTITY;
        uint32_t node = gltf->nodes[item_index_at(gltf, skin, "joints", i, "nodes")], bone;
        gltf_check(gltf, model_add_bone(&gltf->model, node, &inverse_bind, &bone));
    }
    free(matrices.floats);
    return !gltf->failed;
}
