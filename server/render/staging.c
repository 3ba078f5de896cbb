#include "server/render/staging.h"

#include "pipeline/wear/parts.h"
#include "server/render/staged_cameras.h"
#include "server/render/staged_groups.h"
#include "server/render/staged_hair.h"
#include "server/render/staged_poses.h"

#include <stdlib.h>
#include <string.h>

struct stager {
    struct staging *staging;
    struct catalog *catalog;
    struct scene_request *request;
    struct problem *problem;
};

static bool blame(struct problem *problem, const char *list, uint32_t index, const char *field)
{
    snprintf(problem->pointer, sizeof problem->pointer, "/%s/%u/%s", list, index, field);
    return false;
}

// Hides what `hide` names, and the parts flagged in `also`, unless `show` names them.
static bool parts_hide(const struct stager *stager, uint32_t index, const bool *also)
{
    const struct triangles *mesh = asset_info(stager->request->meshes[index].asset)->triangles;
    const struct part_choice *choice = &stager->request->part_choices[index];
    bool *hidden = stager->staging->meshes[index].hidden;
    for (uint32_t i = 0; (also || choice->hide[0]) && i < mesh->part_count; i++)
        hidden[i] = ((also && also[i]) || part_matches(mesh, i, choice->hide)) &&
                    !part_matches(mesh, i, choice->show);
    if (memchr(hidden, false, mesh->part_count))
        return true;
    problem_set(stager->problem, PROBLEM_INVALID_VALUE, "hide leaves no part of the mesh \"%s\"",
                request_loaded_mesh(stager->request, index).record->id);
    return blame(stager->problem, "meshes", index, "hide");
}

static struct loaded loaded_at(const struct scene_request *request, int32_t use)
{
    return use < 0 ? (struct loaded){0}
                   : (struct loaded){&request->uses[use].record, *request->uses[use].slot};
}

// For FIT_IF_NEEDED: the first mesh with a head, or -1 if there is none or the roots are on a mesh.
static bool mesh_choose(const struct stager *stager, struct loaded groom, int32_t *chosen)
{
    struct holder *holder = &stager->staging->holder;
    *chosen = -1;
    for (uint32_t i = 0; i < stager->request->scene.mesh_count; i++) {
        struct loaded mesh = request_loaded_mesh(stager->request, i);
        const struct seating *seating = seating_get(holder, groom, mesh, stager->problem);
        if (!seating || seating->is_seated) {
            *chosen = -1;
            return seating;
        }
        const struct head *head =
            avatar_head(holder, mesh.record, asset_info(mesh.asset)->triangles, stager->problem);
        if (!head)
            return false;
        if (*chosen < 0 && head->found_by != HEAD_NONE)
            *chosen = (int32_t)i;
    }
    return true;
}

static bool groom_put_on(const struct stager *stager, uint32_t index, uint32_t mesh_index)
{
    struct scene_request *request = stager->request;
    struct staging *staging = stager->staging;
    const struct wearing *wearing = &request->wearings[index];
    struct staged_mesh *staged = &staging->meshes[mesh_index];
    struct loaded source = loaded_at(request, (int32_t)index);
    struct loaded mesh = request_loaded_mesh(request, mesh_index);
    const struct seating *seating = seating_get(&staging->holder, source, mesh, stager->problem);
    if (!seating)
        return false;
    struct fit fit = {source.asset, seating->covers_scalp, staging->grooms[index].key};
    if (wearing->fit == FIT_ON || (wearing->fit != FIT_OFF && !seating->is_seated)) {
        const struct fit *fitted =
            fit_get(stager->catalog, &staging->holder, source,
                    loaded_at(request, wearing->head_use), mesh, staged->hidden, stager->problem);
        if (!fitted)
            return false;
        fit = *fitted;
    }
    // Fur that is on its animal can be worn without a head.
    const struct wearer *wearer =
        avatar_wearer(&staging->holder, mesh, staged->hidden, NULL, stager->problem);
    if (!wearer && stager->problem->code != PROBLEM_NO_HEAD)
        return false;
    staging->grooms[index] =
        (struct staged_groom){.mesh = (int32_t)mesh_index, .wearer = wearer, .key = fit.key};
    staged->wears_scalp_groom |= fit.covers_scalp;
    struct scene_groom *groom = &request->grooms[index];
    groom->asset = fit.groom;
    groom->transform = request->meshes[mesh_index].transform;
    groom->strand_width =
        wearing->strand_width * asset_info(fit.groom)->metre / asset_info(source.asset)->metre;
    return true;
}

static bool groom_stage(const struct stager *stager, uint32_t index)
{
    const struct wearing *wearing = &stager->request->wearings[index];
    struct loaded source = loaded_at(stager->request, (int32_t)index);
    struct hasher hasher = derived_key_start("rest", source.record);
    stager->staging->grooms[index] =
        (struct staged_groom){.mesh = -1, .key = hasher_finish(&hasher)};
    stager->request->grooms[index].asset = source.asset;
    stager->request->grooms[index].geometry = NULL;
    int32_t mesh = wearing->mesh;
    if (wearing->fit == FIT_IF_NEEDED && !mesh_choose(stager, source, &mesh))
        return false;
    if (mesh < 0 || groom_put_on(stager, index, (uint32_t)mesh) ||
        (wearing->fit == FIT_IF_NEEDED && stager->problem->code == PROBLEM_NO_HEAD))
        return true;
    return stager->problem->code == PROBLEM_NO_HEAD &&
           blame(stager->problem, "grooms", index, "on");
}

static bool mesh_stage(const struct stager *stager, uint32_t index)
{
    struct loaded mesh = request_loaded_mesh(stager->request, index);
    const struct triangles *triangles = asset_info(mesh.asset)->triangles;
    const struct staged_mesh *staged = &stager->staging->meshes[index];
    if (staged->wears_scalp_groom) {
        bool *hair = mesh_hair_flags(&mesh.record->avatar, triangles);
        bool ok = hair ? parts_hide(stager, index, hair) : problem_no_memory(stager->problem);
        free(hair);
        if (!ok)
            return false;
    }
    return mesh_shape_stage(stager->staging, stager->request, index, stager->problem);
}

static bool staging_allocate(struct staging *staging, const struct scene *scene)
{
    staging->grooms = calloc(scene->groom_count + 1, sizeof *staging->grooms);
    staging->meshes = calloc(scene->mesh_count + 1, sizeof *staging->meshes);
    bool ok = staging->grooms && staging->meshes;
    staging->groom_count = ok ? scene->groom_count : 0;
    for (staging->mesh_count = 0; ok && staging->mesh_count < scene->mesh_count;
         staging->mesh_count++) {
        const struct asset_info *mesh = asset_info(scene->meshes[staging->mesh_count].asset);
        staging->meshes[staging->mesh_count].hidden =
            calloc(mesh->triangles->part_count, sizeof(bool));
        ok = staging->meshes[staging->mesh_count].hidden;
    }
    return ok;
}

bool staging_run(struct staging *staging, struct catalog *catalog, struct scene_request *request,
                 bool only_looks, struct problem *problem)
{
    if (staging->is_ready)
        return true;
    staging_clear(staging);
    staging->holder = (struct holder){.cache = catalog->derived, .only_looks = only_looks};
    // Some problems are passed over on the way, and must not reach the caller.
    struct problem own = {0};
    const struct stager stager = {staging, catalog, request, &own};
    bool ok = staging_allocate(staging, &request->scene) || problem_no_memory(&own);
    for (uint32_t i = 0; ok && i < request->scene.mesh_count; i++)
        ok = parts_hide(&stager, i, NULL);
    for (uint32_t i = 0; ok && i < request->scene.groom_count; i++)
        ok = groom_stage(&stager, i) && groom_groups_stage(staging, request, i, &own);
    for (uint32_t i = 0; ok && i < request->scene.mesh_count; i++)
        ok = mesh_stage(&stager, i);
    for (uint32_t i = 0; ok && i < request->scene.groom_count; i++)
        ok = groom_anchors_stage(staging, request, i, &own) &&
             groom_hair_stage(staging, request, i, &own) &&
             (staging->grooms[i].moving || groom_follow_stage(staging, request, i, &own));
    staging->is_ready = ok && cameras_stage(staging, request, &own);
    staging->holder.only_looks = false;
    if (!staging->is_ready)
        *problem = own;
    return staging->is_ready;
}

void staging_clear(struct staging *staging)
{
    for (uint32_t i = 0; i < staging->groom_count; i++)
        geometry_release(staging->grooms[i].own_geometry);
    holder_clear(&staging->holder);
    for (uint32_t i = 0; i < staging->mesh_count; i++)
        free(staging->meshes[i].hidden);
    free(staging->grooms);
    free(staging->meshes);
    *staging = (struct staging){0};
}
