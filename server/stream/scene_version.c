#include "server/stream/scene_version.h"

#include "protocol/groom_document.h"
#include "server/render/render_thread.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct editor {
    struct catalog *catalog;
    const struct limits *limits;
    struct state *state;
    const json_t *edits;
    struct problem problem; // of an edit; the scene's parser would blame the groom's id
};

// Moves a problem's pointer from within an edit to within the scene.
static bool edit_blame(struct problem *problem, const char *id)
{
    struct problem inner = *problem;
    snprintf(problem->pointer, sizeof problem->pointer, "/edits/%.64s%.120s", id, inner.pointer);
    return false;
}

static struct asset *private_bake(struct catalog *catalog, const struct limits *limits,
                                  const struct private_groom *groom, const struct record *edited,
                                  struct problem *problem)
{
    struct payload payload = {.kind = ASSET_HAIR_MESH};
    if (edited->kind != ASSET_HAIR_MESH)
        return store_read_data(catalog->store, &groom->base, &payload, problem)
                   ? catalog_bake(edited, &payload, problem)
                   : NULL;
    struct asset *base = catalog_load(catalog, &groom->base, problem);
    if (!base)
        return NULL;
    const struct asset_info *info = asset_info(base);
    struct record record = *edited;
    if (id_is_builtin(record.id)) { // its record leaves these out
        record.settings.metre = record.settings.metre > 0 ? record.settings.metre : info->metre;
        if (record.settings.strand_width <= 0)
            record.settings.strand_width = info->strand_width;
    }
    bool patched =
        groom_patch_geometry(groom->patch, limits, info->hair_mesh, &payload.hair_mesh, problem);
    asset_release(base);
    return patched ? catalog_bake(&record, &payload, problem) : NULL;
}

// Done for each message, so that a bad one is refused alone.
static bool geometry_check(struct editor *editor, const struct record *base, const json_t *patch,
                           struct record *edited)
{
    struct record current;
    struct asset *asset =
        catalog_fetch(editor->catalog, COLLECTION_GROOMS, base->id, &current, &editor->problem);
    if (!asset)
        return false;
    editor->problem.code = PROBLEM_NONE; // of an attempt before the last
    struct hair_mesh mesh = {0};
    const struct hair_mesh *source = asset_info(asset)->hair_mesh;
    // Without a source it has just been replaced, which loading will find.
    bool ok =
        !source || groom_patch_geometry(patch, editor->limits, source, &mesh, &editor->problem);
    edited->facts.strands = mesh.strand_count;
    hair_mesh_clear(&mesh);
    asset_release(asset);
    return ok;
}

static bool record_edit(void *context, struct record *record, struct problem *problem)
{
    struct editor *editor = context;
    json_t *patch = json_given(editor->edits, record->id);
    if (!patch || collection_of(record->kind) != COLLECTION_GROOMS)
        return true;
    struct private_groom groom = {*record, patch};
    if (!groom_patch_settings(patch, record->kind, &record->settings, &editor->problem))
        return edit_blame(&editor->problem, record->id);
    bool geometry = groom_patch_has_geometry(patch);
    if (geometry && !geometry_check(editor, &groom.base, patch, record))
        return edit_blame(&editor->problem, record->id);
    if (!geometry && records_share_asset(&groom.base, record))
        return true;

    // A data hash of its own keeps it out of the asset cache.
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, groom.base.revision);
    json_t *shape = json_copy(patch);
    json_object_del(shape, "material");
    bool ok = hasher_add_json(&hasher, shape) &&
              bytes_append(&editor->state->private_grooms, &groom, sizeof groom);
    json_decref(shape);
    memcpy(record->data, hasher_finish(&hasher).text, sizeof record->data);
    return ok || problem_no_memory(problem);
}

static bool edits_check(const struct state *state, json_t *edits, struct problem *problem)
{
    const struct scene_request *request = state->plan.request;
    struct reader reader = {.problem = problem, .pointer = "/edits"};
    if (edits && !json_is_object(edits))
        return reader_refuse(&reader, PROBLEM_WRONG_TYPE, edits,
                             "an object with a patch for each groom's id");
    const char *id;
    json_t *patch;
    json_object_foreach(edits, id, patch)
    {
        bool shown = json_is_null(patch);
        for (uint32_t i = 0; i < request->scene.groom_count; i++)
            shown |= strcmp(request->uses[i].record.id, id) == 0;
        if (!shown)
            return reader_fail(&reader, id, PROBLEM_INVALID_VALUE,
                               "is not one of the scene's grooms; set it to null to drop the edit");
    }
    return true;
}

static bool picture_check(const struct state *state, const struct limits *limits,
                          struct problem *problem)
{
    enum layout layout = state->plan.request->layout;
    if (layout != LAYOUT_ROW && layout != LAYOUT_GRID)
        return reader_fail(&(struct reader){.problem = problem}, "layout", PROBLEM_INVALID_VALUE,
                           "must be row or grid in a stream");
    return state_pixels(state) <= limits->stream_pixels ||
           problem_set(problem, PROBLEM_LIMIT_EXCEEDED,
                       "a frame would have %" PRIu64
                       " pixels; the limit \"stream_pixels\" is %" PRIu64,
                       state_pixels(state), limits->stream_pixels);
}

// Of the whole scene, whatever a moving frame leaves out of it. Work depends on the assets, so a
// state that lacks one passes for now.
static bool weight_check(struct state *state, const struct limits *limits, struct problem *problem)
{
    if (!plan_is_loaded(&state->plan))
        return true;
    state->is_weighed = work_check(state_scene(state), (double)limits->work_seconds, problem);
    return state->is_weighed;
}

static bool scene_key_make(struct state *state)
{
    const struct scene_request *request = state->plan.request;
    struct hasher hasher = hasher_start();
    for (size_t i = 0; i < request->use_count; i++)
        hasher_add_text(&hasher, request->uses[i].record.revision);
    json_t *rest = json_copy(state->document);
    json_object_del(rest, "camera");
    bool ok = hasher_add_json(&hasher, rest);
    json_decref(rest);
    state->scene_key = hasher_finish(&hasher);
    return ok;
}

static void shadow_key_make(struct state *state)
{
    const struct scene *scene = state_scene(state);
    struct hasher hasher = hasher_start();
    for (uint32_t i = 0; i < scene->groom_count; i++) {
        const struct scene_groom *groom = &scene->grooms[i];
        hasher_add_text(&hasher, state->plan.request->uses[i].record.data);
        hasher_add(&hasher, &groom->style, sizeof groom->style);
        hasher_add(&hasher, &groom->transform, sizeof groom->transform);
        hasher_add(&hasher, &groom->strand_width, sizeof groom->strand_width);
    }
    for (uint32_t i = 0; i < scene->light_count; i++)
        hasher_add(&hasher, scene->lights[i].vector, sizeof scene->lights[i].vector);
    if (scene->wind[0] != 0 || scene->wind[1] != 0 || scene->wind[2] != 0) {
        hasher_add(&hasher, scene->wind, sizeof scene->wind);
        hasher_add(&hasher, &scene->time, sizeof scene->time);
    }
    state->shadow_key = hasher_finish(&hasher);
}

struct state *state_make(struct catalog *catalog, const struct limits *limits, json_t *document,
                         const struct state *loaded, struct problem *problem)
{
    struct state *state = calloc(1, sizeof *state);
    json_t *plain = json_copy(document), *edits = json_given(document, "edits");
    if (!state || !plain) {
        free(state);
        json_decref(plain);
        problem_no_memory(problem);
        return NULL;
    }
    state->references = 1;
    state->document = json_incref(document);
    json_object_del(plain, "edits");
    struct editor editor = {.catalog = catalog, .limits = limits, .state = state, .edits = edits};
    bool ok =
        plan_make_edited(catalog, limits, plain, PICTURE_WEBP,
                         &(struct record_editor){record_edit, &editor}, &state->plan, problem) &&
        edits_check(state, edits, problem) && picture_check(state, limits, problem);
    if (ok)
        state_inherit(state, loaded);
    ok = ok && weight_check(state, limits, problem) &&
         (scene_key_make(state) || problem_no_memory(problem));
    json_decref(plain);
    if (editor.problem.code != PROBLEM_NONE)
        *problem = editor.problem;
    if (ok)
        shadow_key_make(state);
    else
        state_assign(&state, NULL);
    return state;
}

static void slots_fill(struct state *state, const struct record *record, struct asset *asset)
{
    const struct scene_request *request = state->plan.request;
    for (struct scene_use *use = request->uses; use < request->uses + request->use_count; use++) {
        if (!*use->slot && use->record.kind == record->kind &&
            strcmp(use->record.id, record->id) == 0 && records_share_asset(&use->record, record))
            *use->slot = asset_retain(asset);
    }
}

void state_inherit(struct state *state, const struct state *other)
{
    for (size_t i = 0; other && i < other->plan.request->use_count; i++)
        slots_fill(state, &other->plan.request->uses[i].record, *other->plan.request->uses[i].slot);
}

bool state_load(struct catalog *catalog, const struct limits *limits, struct state *state,
                struct problem *problem)
{
    const struct private_groom *grooms = (const void *)state->private_grooms.data;
    for (size_t i = 0; i < state->private_grooms.size / sizeof *grooms; i++) {
        const struct scene_use *use = state->plan.request->uses; // the grooms come first
        while (strcmp(use->record.id, grooms[i].base.id) != 0)
            use++;
        if (*use->slot)
            continue;
        struct asset *asset = private_bake(catalog, limits, &grooms[i], &use->record, problem);
        if (!asset)
            return edit_blame(problem, use->record.id);
        slots_fill(state, &use->record, asset);
        asset_release(asset);
    }
    return plan_load(catalog, &state->plan, problem) && weight_check(state, limits, problem);
}

bool state_uses(const struct state *state, const char *id)
{
    for (size_t i = 0; i < state->plan.request->use_count; i++) {
        const char *used = state->plan.request->uses[i].record.id;
        if (id ? strcmp(used, id) == 0 : !id_is_builtin(used))
            return true;
    }
    return false;
}

void state_assign(struct state **holder, struct state *state)
{
    struct state *old = *holder;
    *holder = state;
    if (state)
        state->references++;
    if (!old || --old->references > 0)
        return;
    plan_clear(&old->plan);
    bytes_clear(&old->private_grooms);
    json_decref(old->document);
    free(old->text);
    free(old);
}
