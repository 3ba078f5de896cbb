// The humanoid and expression tables of VRM 0.x (the extension "VRM") and 1.0 ("VRMC_vrm").
#include "pipeline/formats/gltf/document.h"

#include <string.h>

static void role_give(struct gltf *gltf, const char *name, struct item bone, bool *taken)
{
    int64_t index = item_index(gltf, bone, "node", "nodes");
    if (index == ABSENT)
        return;
    struct model_node *node = model_node(&gltf->model, gltf->nodes[index]);
    enum joint_role role = joint_role_find(name);
    node->is_joint = true;
    if (role && !taken[role])
        node->joint.role = role;
    taken[role] = true;
}

bool gltf_vrm_read_humanoid(struct gltf *gltf)
{
    bool taken[ROLE_COUNT] = {0};
    struct item modern = item_extension(gltf, gltf_root(gltf), "VRMC_vrm");
    struct item table = item_object(gltf, item_object(gltf, modern, "humanoid"), "humanBones");
    const char *name;
    json_t *value;
    json_object_foreach((json_t *)table.json, name, value)
        role_give(gltf, name, item_object(gltf, table, name), taken);

    struct item legacy =
        item_object(gltf, item_extension(gltf, gltf_root(gltf), "VRM"), "humanoid");
    for (uint32_t i = 0; i < item_length(gltf, legacy, "humanBones"); i++) {
        struct item bone = item_object_at(gltf, legacy, "humanBones", i);
        // Exporters write -1 for a bone that the figure lacks.
        if (item_number(gltf, bone, "node", -1) >= 0)
            role_give(gltf, item_text(bone, "bone"), bone, taken);
    }
    if (!memchr(taken, true, sizeof taken))
        model_guess_roles(&gltf->model);
    return gltf_forgive(gltf, "some of the VRM humanoid");
}

// Adds the morphs that came from one target of the node's mesh.
static void bind_add(struct gltf *gltf, uint32_t name, uint32_t node, uint32_t target, float weight)
{
    struct model *model = &gltf->model;
    const struct morph_origin *origins = (const struct morph_origin *)model->morph_origins.data;
    uint32_t count = COUNT_OF(model->morph_origins, *origins);
    if (gltf->failed || !gltf_check(gltf, model_spend(model, count)))
        return;
    for (uint32_t i = 0; !gltf->failed && i < count; i++) {
        struct rig_expression share = {name, i, unit_clamp(weight)};
        if (origins[i].node == gltf->nodes[node] && origins[i].target == target)
            gltf_check(gltf,
                       model_spend(model, 64) && reading_append(gltf->reading, &model->expressions,
                                                                &share, sizeof share));
    }
}

static void modern_read(struct gltf *gltf, struct item table)
{
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)table.json, key, value)
    {
        struct item expression = item_object(gltf, table, key);
        uint32_t name;
        if (gltf->failed || !gltf_check(gltf, model_add_name(&gltf->model, key, &name)))
            return;
        for (uint32_t i = 0; i < item_length(gltf, expression, "morphTargetBinds"); i++) {
            struct item bind = item_object_at(gltf, expression, "morphTargetBinds", i);
            int64_t node = item_required_index(gltf, bind, "node", "nodes");
            bind_add(gltf, name, (uint32_t)node, item_whole(gltf, bind, "index", 0),
                     item_number(gltf, bind, "weight", 1));
        }
    }
}

// Presets get the names that they have in VRM 1.0.
static const char *legacy_name(struct item group)
{
    static const char *const renamed[][2] = {
        {"joy", "happy"},
        {"sorrow", "sad"},
        {"fun", "relaxed"},
        {"a", "aa"},
        {"i", "ih"},
        {"u", "ou"},
        {"e", "ee"},
        {"o", "oh"},
        {"blink_l", "blinkLeft"},
        {"blink_r", "blinkRight"},
        {"lookup", "lookUp"},
        {"lookdown", "lookDown"},
        {"lookleft", "lookLeft"},
        {"lookright", "lookRight"},
    };
    const char *preset = item_text(group, "presetName");
    for (size_t i = 0; i < sizeof renamed / sizeof *renamed; i++)
        if (strcmp(preset, renamed[i][0]) == 0)
            return renamed[i][1];
    return *preset && strcmp(preset, "unknown") != 0 ? preset : item_text(group, "name");
}

// Its binds name a mesh, and not a node, and their weights are percentages.
static void legacy_read(struct gltf *gltf, struct item group)
{
    uint32_t name;
    if (gltf->failed || !gltf_check(gltf, model_add_name(&gltf->model, legacy_name(group), &name)))
        return;
    uint32_t nodes = gltf_count(gltf, "nodes");
    for (uint32_t i = 0; !gltf->failed && i < item_length(gltf, group, "binds"); i++) {
        struct item bind = item_object_at(gltf, group, "binds", i);
        int64_t mesh = item_required_index(gltf, bind, "mesh", "meshes");
        gltf_check(gltf, model_spend(&gltf->model, 16 * (uint64_t)nodes));
        for (uint32_t node = 0; !gltf->failed && node < nodes; node++)
            if (item_index(gltf, gltf_entry(gltf, "nodes", node), "mesh", "meshes") == mesh)
                bind_add(gltf, name, node, item_whole(gltf, bind, "index", 0),
                         item_number(gltf, bind, "weight", 100) / 100);
    }
}

bool gltf_vrm_read_expressions(struct gltf *gltf)
{
    struct item modern =
        item_object(gltf, item_extension(gltf, gltf_root(gltf), "VRMC_vrm"), "expressions");
    modern_read(gltf, item_object(gltf, modern, "preset"));
    modern_read(gltf, item_object(gltf, modern, "custom"));
    struct item legacy =
        item_object(gltf, item_extension(gltf, gltf_root(gltf), "VRM"), "blendShapeMaster");
    for (uint32_t i = 0; gltf_forgive(gltf, "a VRM expression") &&
                         i < item_length(gltf, legacy, "blendShapeGroups");
         i++)
        legacy_read(gltf, item_object_at(gltf, legacy, "blendShapeGroups", i));
    return gltf_forgive(gltf, "a VRM expression");
}
