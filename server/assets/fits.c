#include "server/assets/fits.h"

#include "pipeline/builtin/builtin.h"
#include "pipeline/wear/fit.h"
#include "pipeline/wear/implied_head.h"
#include "pipeline/wear/seating.h"

#include <stdlib.h>
#include <string.h>

struct seating_inputs {
    const struct asset_info *groom;
    const struct triangles *mesh;
    const struct head *head;
    bool may_be_own;
};

static bool seating_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct seating_inputs *inputs = context;
    struct seating *seating = calloc(1, sizeof *seating);
    if (!seating || !groom_check_seated(inputs->groom, inputs->mesh, inputs->head,
                                        inputs->may_be_own, &seating->is_seated)) {
        free(seating);
        return problem_no_memory(problem);
    }
    seating->covers_scalp = seating->is_seated && inputs->head->found_by != HEAD_NONE &&
                            groom_covers_scalp(inputs->groom, inputs->head);
    *value = (struct derived_value){seating, sizeof *seating, free};
    return true;
}

const struct seating *seating_get(struct holder *holder, struct loaded groom, struct loaded mesh,
                                  struct problem *problem)
{
    const char *own = groom.record->settings.mesh;
    struct seating_inputs inputs = {
        .groom = asset_info(groom.asset),
        .mesh = asset_info(mesh.asset)->triangles,
        .may_be_own = !own[0] || strcmp(own, mesh.record->id) == 0,
    };
    if (!(inputs.head = avatar_head(holder, mesh.record, inputs.mesh, problem)))
        return NULL;
    struct hasher hasher = derived_key_start("seating", groom.record);
    hasher_add_text(&hasher, mesh.record->revision);
    hasher_add(&hasher, &inputs.may_be_own, sizeof inputs.may_be_own);
    struct recipe recipe = {
        hasher_finish(&hasher), {groom.record->id, mesh.record->id}, seating_make, &inputs};
    return holder_get(holder, &recipe, problem);
}

struct fit_inputs {
    struct catalog *catalog;
    struct loaded groom, own_head;
    const struct wearer *wearer;
    struct digest key;
};

// Leaves `source->head` NULL if the groom is not on its default mesh, or that has no head.
static bool own_head_take(const struct fit_inputs *inputs, struct holder *holder,
                          struct fit_source *source, struct problem *problem)
{
    struct loaded mesh = inputs->own_head;
    if (!mesh.record)
        return true;
    const struct seating *seating = seating_get(holder, inputs->groom, mesh, problem);
    if (!seating || !seating->is_seated)
        return seating;
    if (!(source->head = avatar_wearer(holder, mesh, NULL, NULL, problem)))
        return problem->code == PROBLEM_NO_HEAD;
    source->space = source->head->space;
    return true;
}

static bool implied_head_take(const struct fit_inputs *inputs, struct holder *holder,
                              struct fit_source *source, struct problem *problem)
{
    struct record record;
    struct loaded bust = {&record, catalog_fetch(inputs->catalog, COLLECTION_MESHES,
                                                 BUILTIN_BUST_ID, &record, problem)};
    source->head = bust.asset ? avatar_wearer(holder, bust, NULL, NULL, problem) : NULL;
    source->is_estimate = true;
    asset_release(bust.asset);
    struct failure failure;
    if (!source->head || implied_head_find(source->groom, source->head, &source->space, &failure))
        return source->head;
    if (failure.kind != FAILURE_INVALID)
        return problem_from_failure(problem, &failure);
    return problem_set(problem, PROBLEM_NO_HEAD,
                       "the groom \"%s\" is on no head of its own, and %s. Upload the head that it "
                       "was made on, and name that as the groom's \"mesh\"",
                       inputs->groom.record->id, failure.message);
}

static void fit_free(void *pointer)
{
    struct fit *fit = pointer;
    asset_release(fit->groom);
    free(fit);
}

static bool fit_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct fit_inputs *inputs = context;
    struct fit *fit = calloc(1, sizeof *fit);
    if (!fit)
        return problem_no_memory(problem);
    struct holder holder = {.cache = inputs->catalog->derived};
    // Explicit strands have their curls in their points, and their style is no part of the key.
    const struct asset_info *groom = asset_info(inputs->groom.asset);
    struct fit_source source = {.groom = groom,
                                .style = groom->hair_mesh ? &inputs->groom.record->settings.style
                                                          : &style_default};
    struct failure failure;
    bool ok = own_head_take(inputs, &holder, &source, problem) &&
              (source.head || implied_head_take(inputs, &holder, &source, problem)) &&
              ((fit->groom = fit_groom(&source, inputs->wearer, &failure)) ||
               problem_from_failure(problem, &failure));
    holder_clear(&holder);
    if (!ok) {
        fit_free(fit);
        return false;
    }
    problem->code = PROBLEM_NONE;
    fit->covers_scalp = groom_covers_scalp(asset_info(fit->groom), &inputs->wearer->head);
    fit->key = inputs->key;
    *value = (struct derived_value){fit, asset_info(fit->groom)->host_bytes, fit_free};
    return true;
}

const struct fit *fit_get(struct catalog *catalog, struct holder *holder, struct loaded groom,
                          struct loaded own_head, struct loaded mesh, const bool *hidden,
                          struct problem *problem)
{
    struct digest wearer_key;
    struct fit_inputs inputs = {.catalog = catalog, .groom = groom, .own_head = own_head};
    if (!(inputs.wearer = avatar_wearer(holder, mesh, hidden, &wearer_key, problem)))
        return NULL;
    struct hasher hasher = derived_key_start("fit", groom.record);
    hasher_add_text(&hasher, own_head.record ? own_head.record->revision : "");
    hasher_add_text(&hasher, wearer_key.text);
    inputs.key = hasher_finish(&hasher);
    struct recipe recipe = {inputs.key, {groom.record->id, mesh.record->id}, fit_make, &inputs};
    return holder_get(holder, &recipe, problem);
}
