#include "server/stream/scene_version.h"

#include "protocol/groom_document.h"
#include "server/render/render_thread.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct editor {
    struct catalog *catalog;
    const struct limits *limits;
    struct scene_version *version;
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

// This runs for each message, so that a bad one is refused alone.
static bool geometry_check(struct editor *editor, const struct record *base, const json_t *patch,
                           struct record *edited)
{
    struct record current;
    struct asset *asset =
        catalog_fetch(editor->catalog, COLLECTION_GROOMS, base->id, &current, &editor->problem);
    if (!asset)
        return false;
    editor->problem.code = PROBLEM_NONE; // an earlier attempt may have left one
    struct hair_mesh mesh = {0};
    const struct hair_mesh *mesh_before = asset_info(asset)->hair_mesh;
    // A groom with no hair mesh has just been replaced, which loading will find out.
    bool ok = !mesh_before ||
              groom_patch_geometry(patch, editor->limits, mesh_before, &mesh, &editor->problem);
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

    // A data hash of its own keeps the edited groom out of the host cache.
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, groom.base.revision);
    json_t *shape = json_copy(patch);
    json_object_del(shape, "material");
    bool ok = hasher_add_json(&hasher, shape) &&
              bytes_append(&editor->version->private_grooms, &groom, sizeof groom);
    json_decref(shape);
    memcpy(record->data, hasher_finish(&hasher).text, sizeof record->data);
    return ok || problem_no_memory(problem);
}

static bool edits_check(const struct scene_version *version, json_t *edits, struct problem *problem)
{
    const struct scene_request *request = version->resolved.request;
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

static bool picture_check(const struct scene_version *version, const struct limits *limits,
                          struct problem *problem)
{
    if (version->resolved.request->motion.frames)
        return reader_fail(&(struct reader){.problem = problem}, "motion", PROBLEM_INVALID_VALUE,
                           "is not for a stream; keep updating \"time\" instead");
    enum layout layout = version->resolved.request->layout;
    if (layout != LAYOUT_ROW && layout != LAYOUT_GRID)
        return reader_fail(&(struct reader){.problem = problem}, "layout", PROBLEM_INVALID_VALUE,
                           "must be row or grid in a stream");
    return version_pixels(version) <= limits->stream_pixels ||
           problem_set(problem, PROBLEM_LIMIT_EXCEEDED,
                       "a frame would have %" PRIu64
                       " pixels; the limit \"stream_pixels\" is %" PRIu64,
                       version_pixels(version), limits->stream_pixels);
}

// Checks the full scene's cost, although a moving frame may draw less. The cost depends on the
// assets, so a version that lacks one passes now and is checked again once it is loaded.
static bool cost_check(struct scene_version *version, const struct limits *limits,
                       struct problem *problem)
{
    if (!resolved_scene_is_loaded(&version->resolved))
        return true;
    version->cost = scene_cost(version_scene(version));
    version->is_admitted = cost_check_limit(version->cost, (double)limits->work_seconds, problem);
    return version->is_admitted;
}

static bool key_make(const struct scene_version *version, const char *left_out, struct digest *key)
{
    const struct scene_request *request = version->resolved.request;
    struct hasher hasher = hasher_start();
    for (size_t i = 0; i < request->use_count; i++)
        hasher_add_text(&hasher, request->uses[i].record.revision);
    json_t *rest = json_copy(version->document);
    json_object_del(rest, left_out);
    bool ok = hasher_add_json(&hasher, rest);
    json_decref(rest);
    *key = hasher_finish(&hasher);
    return ok;
}

static bool scene_key_make(struct scene_version *version)
{
    if (!version_is_live(version))
        return key_make(version, "camera", &version->scene_key);
    // Each room's hair has a past of its own.
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, version->resolved.key.text);
    hasher_add(&hasher, &(uintptr_t){(uintptr_t)version}, sizeof(uintptr_t));
    version->scene_key = hasher_finish(&hasher);
    return key_make(version, "time", &version->timeless_key);
}

static void liveness_set(struct resolved_scene *resolved)
{
    struct scene_request *request = resolved->request;
    for (uint32_t i = 0; i < request->scene.groom_count; i++)
        request->is_live |= request->grooms[i].physics.mode == PHYSICS_DYNAMIC;
    if (request->is_live)
        staging_clear(&resolved->staging);
}

static void shadow_key_make(struct scene_version *version)
{
    const struct scene *scene = version_scene(version);
    struct hasher hasher = hasher_start();
    bool sways = false;
    for (uint32_t i = 0; i < scene->groom_count; i++) {
        const struct scene_groom *groom = &scene->grooms[i];
        sways |= groom->physics.mode == PHYSICS_OFF;
        const struct wearing *wearing = &version->resolved.request->wearings[i];
        hasher_add_text(&hasher, version->resolved.request->uses[i].record.data);
        hasher_add(&hasher, &groom->style, sizeof groom->style);
        hasher_add(&hasher, &wearing->strand_width, sizeof wearing->strand_width);
        // A worn groom takes its mesh's transform when it is staged, which may be later.
        hasher_add(&hasher,
                   wearing->mesh < 0 ? &groom->transform : &scene->meshes[wearing->mesh].transform,
                   sizeof groom->transform);
        if (wearing->mesh >= 0)
            hasher_add_text(
                &hasher,
                request_loaded_mesh(version->resolved.request, wearing->mesh).record->revision);
    }
    for (uint32_t i = 0; i < scene->light_count; i++)
        hasher_add(&hasher, scene->lights[i].vector, sizeof scene->lights[i].vector);
    if (sways && (scene->wind[0] != 0 || scene->wind[1] != 0 || scene->wind[2] != 0)) {
        hasher_add(&hasher, scene->wind, sizeof scene->wind);
        hasher_add(&hasher, &scene->time, sizeof scene->time);
    }
    version->shadow_key = hasher_finish(&hasher);
}

struct scene_version *version_make(struct catalog *catalog, const struct limits *limits,
                                   json_t *document, const struct scene_version *loaded,
                                   struct problem *problem)
{
    struct scene_version *version = calloc(1, sizeof *version);
    json_t *plain = json_copy(document), *edits = json_given(document, "edits");
    if (!version || !plain) {
        free(version);
        json_decref(plain);
        problem_no_memory(problem);
        return NULL;
    }
    version->references = 1;
    version->document = json_incref(document);
    json_object_del(plain, "edits");
    struct editor editor = {
        .catalog = catalog, .limits = limits, .version = version, .edits = edits};
    bool ok = scene_resolve_edited(catalog, limits, plain, PICTURE_WEBP,
                                   &(struct record_editor){record_edit, &editor},
                                   &version->resolved, problem) &&
              edits_check(version, edits, problem) && picture_check(version, limits, problem);
    if (ok) {
        version_inherit(version, loaded);
        liveness_set(&version->resolved);
        if (!version_is_live(version))
            resolved_scene_try_stage(catalog, &version->resolved);
    }
    ok = ok && cost_check(version, limits, problem) &&
         (scene_key_make(version) || problem_no_memory(problem));
    json_decref(plain);
    if (editor.problem.code != PROBLEM_NONE)
        *problem = editor.problem;
    if (ok)
        shadow_key_make(version);
    else
        version_assign(&version, NULL);
    return version;
}

static void slots_fill(struct scene_version *version, const struct record *record,
                       struct asset *asset)
{
    const struct scene_request *request = version->resolved.request;
    for (struct scene_use *use = request->uses; use < request->uses + request->use_count; use++) {
        if (!*use->slot && use->record.kind == record->kind &&
            strcmp(use->record.id, record->id) == 0 && records_share_asset(&use->record, record))
            *use->slot = asset_retain(asset);
    }
}

void version_inherit(struct scene_version *version, const struct scene_version *other)
{
    for (size_t i = 0; other && i < other->resolved.request->use_count; i++)
        slots_fill(version, &other->resolved.request->uses[i].record,
                   *other->resolved.request->uses[i].slot);
}

bool version_load(struct catalog *catalog, const struct limits *limits,
                  struct scene_version *version, struct moving_hair *hair, struct problem *problem)
{
    const struct private_groom *grooms = (const void *)version->private_grooms.data;
    for (size_t i = 0; i < version->private_grooms.size / sizeof *grooms; i++) {
        const struct scene_use *use = version->resolved.request->uses; // the grooms come first
        while (strcmp(use->record.id, grooms[i].base.id) != 0)
            use++;
        if (*use->slot)
            continue;
        struct asset *asset = private_bake(catalog, limits, &grooms[i], &use->record, problem);
        if (!asset)
            return edit_blame(problem, use->record.id);
        slots_fill(version, &use->record, asset);
        asset_release(asset);
    }
    struct resolved_scene *resolved = &version->resolved;
    if (!resolved_scene_load(catalog, resolved, problem) || !cost_check(version, limits, problem) ||
        !moving_hair_advance(hair, &resolved->staging, resolved->request, problem))
        return version->is_admitted = false;
    version->hair_moves = hair->is_moving;
    return true;
}

bool versions_share_shadows(const struct scene_version *a, const struct scene_version *b)
{
    const struct scene *first = version_scene(a), *second = version_scene(b);
    bool are_same = strcmp(a->shadow_key.text, b->shadow_key.text) == 0;
    for (uint32_t i = 0; i < first->groom_count && i < second->groom_count; i++)
        are_same &= first->grooms[i].geometry == second->grooms[i].geometry;
    for (uint32_t i = 0; i < first->mesh_count && i < second->mesh_count; i++)
        are_same &= first->meshes[i].geometry == second->meshes[i].geometry;
    return are_same;
}

bool versions_stand_still(const struct scene_version *a, const struct scene_version *b)
{
    return version_is_live(a) && version_is_live(b) && a->hair_moves == b->hair_moves &&
           version_scene(a)->time != version_scene(b)->time &&
           strcmp(a->timeless_key.text, b->timeless_key.text) == 0 && versions_share_shadows(a, b);
}

bool version_uses(const struct scene_version *version, const char *id)
{
    for (size_t i = 0; i < version->resolved.request->use_count; i++) {
        const char *used = version->resolved.request->uses[i].record.id;
        if (id ? strcmp(used, id) == 0 : !id_is_builtin(used))
            return true;
    }
    return false;
}

void version_assign(struct scene_version **holder, struct scene_version *version)
{
    struct scene_version *old = *holder;
    *holder = version;
    if (version)
        version->references++;
    if (!old || --old->references > 0)
        return;
    resolved_scene_clear(&old->resolved);
    bytes_clear(&old->private_grooms);
    json_decref(old->document);
    free(old->text);
    free(old);
}
