#include "server/render/moving_hair.h"

#include "server/render/staged_hair.h"

#include <stdlib.h>
#include <string.h>

// Zeroed for a groom that does not move.
struct moving_groom {
    struct holder holder;
    const struct prepared_hair *hair;
    struct simulation *simulation;
    // Later geometries carry the occlusion and the outline of `first`. NULL is the rest geometry.
    struct geometry *first, *latest;
    struct digest pose_key; // of `latest`
};

struct step {
    struct staging *staging;
    struct scene_request *request;
    uint32_t index;
    struct hair_conditions conditions;
    struct problem *problem;
};

static void groom_forget(struct moving_groom *groom)
{
    geometry_release(groom->first);
    geometry_release(groom->latest);
    simulation_destroy(groom->simulation);
    holder_clear(&groom->holder);
    *groom = (struct moving_groom){0};
}

static struct geometry *geometry_make(const struct moving_groom *groom, const struct step *step,
                                      enum occlusion occlusion)
{
    return hair_geometry_make(
        step->staging, step->request, step->index, groom->hair, groom->simulation,
        (struct groom_geometry_params){.occlusion = occlusion, .carried_from = groom->first},
        step->problem);
}

static bool groom_start(struct moving_groom *groom, const struct step *step)
{
    const struct staged_groom *staged = &step->staging->grooms[step->index];
    groom_forget(groom);
    groom->holder.cache = step->staging->holder.cache;
    groom->hair =
        hair_prepare(&groom->holder, step->staging, step->request, step->index, step->problem);
    if (!groom->hair)
        return false;
    if (!(groom->simulation = simulation_create(groom->hair->model)))
        return problem_no_memory(step->problem);
    simulation_settle(groom->simulation, &step->conditions, step->request->scene.time);
    if (!staged->keeps_shape) {
        groom->first = geometry_make(groom, step, OCCLUSION_COARSE);
        return (groom->latest = geometry_retain(groom->first));
    }
    return !staged->anchors || (groom->latest = geometry_make(groom, step, OCCLUSION_CARRIED));
}

static bool groom_continue(struct moving_groom *groom, const struct step *step, bool is_posed_anew)
{
    if (!simulation_advance(groom->simulation, &step->conditions, step->request->scene.time) &&
        !is_posed_anew)
        return true;
    geometry_release(groom->latest);
    return (groom->latest = geometry_make(groom, step, OCCLUSION_FOLLOWING));
}

static bool groom_advance(struct moving_groom *groom, const struct step *step)
{
    struct staged_groom *staged = &step->staging->grooms[step->index];
    struct digest pose_key =
        staged->mesh < 0 ? (struct digest){0} : step->staging->meshes[staged->mesh].pose_key;
    bool is_known = groom->hair && strcmp(groom->hair->key.text, staged->moving->key.text) == 0;
    if (is_known ? !groom_continue(groom, step, strcmp(groom->pose_key.text, pose_key.text) != 0)
                 : !groom_start(groom, step))
        return false;
    groom->pose_key = pose_key;
    geometry_release(staged->own_geometry);
    struct scene_groom *drawn = &step->request->grooms[step->index];
    drawn->geometry = staged->own_geometry = geometry_retain(groom->latest);
    // A geometry belongs to the asset that it was made from, of which the scene may have a twin.
    drawn->asset = groom->latest ? groom->hair->groom : staged->moving->groom;
    return true;
}

static bool grooms_resize(struct moving_hair *hair, uint32_t count)
{
    while (hair->count > count)
        groom_forget(&hair->grooms[--hair->count]);
    if (hair->count == count)
        return true;
    struct moving_groom *grooms = realloc(hair->grooms, count * sizeof *grooms);
    if (!grooms)
        return false;
    hair->grooms = grooms;
    while (hair->count < count)
        grooms[hair->count++] = (struct moving_groom){0};
    return true;
}

bool moving_hair_advance(struct moving_hair *hair, struct staging *staging,
                         struct scene_request *request, struct problem *problem)
{
    hair->is_moving = false;
    if (!grooms_resize(hair, request->scene.groom_count))
        return problem_no_memory(problem);
    for (uint32_t i = 0; i < hair->count; i++) {
        struct moving_groom *groom = &hair->grooms[i];
        if (!staging->grooms[i].moving) {
            groom_forget(groom);
            continue;
        }
        // Finding a wearer passes over some problems, which must not reach the caller.
        struct problem own = {0};
        struct step step = {staging, request, i, hair_conditions_of(staging, request, i), &own};
        if (!groom_advance(groom, &step)) {
            groom_forget(groom);
            *problem = own;
            return false;
        }
        hair->is_moving |= !simulation_is_resting(groom->simulation);
    }
    return true;
}

void moving_hair_clear(struct moving_hair *hair)
{
    grooms_resize(hair, 0);
    free(hair->grooms);
    *hair = (struct moving_hair){0};
}
