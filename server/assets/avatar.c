#include "server/assets/avatar.h"

#include "pipeline/wear/find_head.h"
#include "pipeline/wear/parts.h"
#include "protocol/pose_fields.h"
#include "server/assets/host_cache.h"

#include <stdlib.h>
#include <string.h>

struct hasher derived_key_start(const char *kind, const struct record *record)
{
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, kind);
    hasher_add_text(&hasher, record->id);
    // A groom's revision covers its colour too, and does not cover a stream's edits.
    hasher_add_text(&hasher, record->kind == ASSET_MESH ? record->revision
                                                        : record_content_key(record).text);
    return hasher;
}

bool avatar_seek_head(struct mesh_settings *settings, const struct triangles *mesh,
                      struct problem *problem)
{
    struct failure failure;
    bool *hair = mesh_hair_flags(settings, mesh);
    settings->is_head_known =
        hair ? head_find(mesh, hair, &settings->head, &failure) : fail_no_memory(&failure);
    free(hair);
    return settings->is_head_known || problem_from_failure(problem, &failure);
}

static bool head_make(void *context, struct derived_value *value, struct problem *problem)
{
    struct mesh_settings settings = {0};
    if (!avatar_seek_head(&settings, context, problem))
        return false;
    struct head *head = malloc(sizeof *head);
    if (!head)
        return problem_no_memory(problem);
    *head = settings.head;
    *value = (struct derived_value){head, sizeof *head, free};
    return true;
}

const struct head *avatar_head(struct holder *holder, const struct record *record,
                               const struct triangles *mesh, struct problem *problem)
{
    if (record->avatar.is_head_known)
        return &record->avatar.head;
    struct hasher hasher = derived_key_start("head", record);
    struct recipe recipe = {hasher_finish(&hasher), {record->id}, head_make, (void *)mesh};
    return holder_get(holder, &recipe, problem);
}

const struct head *avatar_require_head(struct holder *holder, struct loaded mesh,
                                       struct problem *problem)
{
    const char *id = mesh.record->id;
    const struct head *head =
        avatar_head(holder, mesh.record, asset_info(mesh.asset)->triangles, problem);
    if (!head || head->found_by != HEAD_NONE)
        return head;
    problem_set(problem, PROBLEM_NO_HEAD,
                "no head was found on the mesh \"%s\". If it does not stand with +Y up, upload it "
                "with ?up=. Or give the landmarks, each as [x, y, z]: PATCH /v1/meshes/%s with "
                "{\"head\": {\"crown\": .., \"chin\": .., \"nose\": .., \"left_ear\": .., "
                "\"right_ear\": ..}}. The frame \"body\" needs no head",
                id, id);
    return NULL;
}

struct wearer_inputs {
    const struct triangles *mesh;
    const struct head *head;
    const bool *left_out;
};

static void wearer_free(void *wearer)
{
    wearer_destroy(wearer);
}

static bool wearer_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct wearer_inputs *inputs = context;
    struct failure failure;
    struct wearer *wearer = wearer_create(inputs->mesh, inputs->head, inputs->left_out, &failure);
    if (!wearer)
        return problem_from_failure(problem, &failure);
    *value = (struct derived_value){wearer, wearer_bytes(wearer), wearer_free};
    return true;
}

static const struct wearer *wearer_get(struct holder *holder, const struct record *record,
                                       struct wearer_inputs inputs, struct digest *key,
                                       struct problem *problem)
{
    struct hasher hasher = derived_key_start("wearer", record);
    hasher_add(&hasher, inputs.left_out, inputs.mesh->part_count);
    struct recipe recipe = {hasher_finish(&hasher), {record->id}, wearer_make, &inputs};
    if (key)
        *key = recipe.key;
    return holder_get(holder, &recipe, problem);
}

const struct wearer *avatar_wearer(struct holder *holder, struct loaded mesh, const bool *hidden,
                                   struct digest *key, struct problem *problem)
{
    const struct triangles *triangles = asset_info(mesh.asset)->triangles;
    const struct head *head = avatar_require_head(holder, mesh, problem);
    bool *left_out = head ? mesh_hair_flags(&mesh.record->avatar, triangles) : NULL;
    if (!left_out) {
        if (head)
            problem_no_memory(problem);
        return NULL;
    }
    for (uint32_t i = 0; hidden && i < triangles->part_count; i++)
        left_out[i] |= hidden[i];
    const struct wearer *wearer = wearer_get(
        holder, mesh.record, (struct wearer_inputs){triangles, head, left_out}, key, problem);
    free(left_out);
    return wearer;
}

// For a mesh that has no hair part: why its hair, if it seems to have any, will not be hidden.
static const char *hair_warning(const struct triangles *mesh, const struct wearer *wearer)
{
    bool has_hair_joint = false;
    for (uint32_t i = 0; i < mesh->rig.joint_count; i++)
        has_hair_joint |= names_mean_hair(name_at(&mesh->names, mesh->rig.joints[i].name));
    if (mesh->from_format_1 && wearer->headwear.distances)
        return "this mesh was stored before the names of parts were kept, so its own hair cannot "
               "be told from a hat; upload it again, or mark the part as hair with PATCH";
    if (wearer->has_merged_hair || (has_hair_joint && !wearer->headwear.distances))
        return "the hair seems to be merged into the body, so it cannot be hidden and grooms are "
               "worn over it; export it as a part of its own";
    return NULL;
}

bool avatar_describe(struct holder *holder, const struct record *record,
                     const struct triangles *mesh, json_t *description, struct problem *problem)
{
    const struct head *head = avatar_head(holder, record, mesh, problem);
    if (!head)
        return false;
    bool *hair = mesh_hair_flags(&record->avatar, mesh);
    bool ok = (hair &&
               json_object_update_new(description,
                                      json_pack("{s:o, s:o}", "head", head_describe(head), "parts",
                                                parts_describe(&record->avatar, mesh))) == 0 &&
               json_object_update_new(description, rig_describe(mesh)) == 0) ||
              problem_no_memory(problem);
    if (ok && head->found_by != HEAD_NONE && !memchr(hair, true, mesh->part_count)) {
        const struct wearer *wearer =
            wearer_get(holder, record, (struct wearer_inputs){mesh, head, hair}, NULL, problem);
        const char *warning = wearer ? hair_warning(mesh, wearer) : NULL;
        ok = wearer && (!warning ||
                        json_array_append_new(json_object_get(description, "warnings"),
                                              json_string(warning)) == 0 ||
                        problem_no_memory(problem));
    }
    free(hair);
    return ok;
}
