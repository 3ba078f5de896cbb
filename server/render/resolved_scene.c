#include "server/render/resolved_scene.h"

#include "pipeline/api/renderer.h"

#include <string.h>

struct finder {
    struct catalog *catalog;
    const struct record_editor *editor; // or NULL
};

static bool record_find(void *context, enum collection collection, const char *id,
                        struct record *record, struct problem *problem)
{
    const struct finder *finder = context;
    return catalog_find(finder->catalog, collection, id, record, problem) &&
           (!finder->editor || finder->editor->edit(finder->editor->context, record, problem));
}

bool scene_resolve(struct catalog *catalog, const struct limits *limits, const json_t *document,
                   enum picture_format format, struct resolved_scene *resolved,
                   struct problem *problem)
{
    return scene_resolve_edited(catalog, limits, document, format, NULL, resolved, problem);
}

bool scene_resolve_edited(struct catalog *catalog, const struct limits *limits,
                          const json_t *document, enum picture_format format,
                          const struct record_editor *editor, struct resolved_scene *resolved,
                          struct problem *problem)
{
    struct finder finder = {catalog, editor};
    struct scene_context context = {limits, format, record_find, &finder};
    struct scene_request *request = scene_request_parse(document, &context, problem);
    *resolved = (struct resolved_scene){.request = request};
    if (!request)
        return false;

    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, picture_format_names[request->picture.format]);
    for (size_t i = 0; i < request->use_count; i++) {
        struct scene_use *use = &request->uses[i];
        hasher_add_text(&hasher, use->record.revision);
        *use->slot = host_cache_find(catalog->assets, &use->record);
    }
    if (!hasher_add_json(&hasher, document)) {
        resolved_scene_clear(resolved);
        return problem_no_memory(problem);
    }
    resolved->key = hasher_finish(&hasher);
    resolved_scene_try_stage(catalog, resolved);
    return true;
}

void resolved_scene_try_stage(struct catalog *catalog, struct resolved_scene *resolved)
{
    for (size_t i = 0; i < resolved->request->use_count; i++) {
        if (!*resolved->request->uses[i].slot)
            return;
    }
    // A real problem comes up again when the scene is loaded.
    staging_run(&resolved->staging, catalog, resolved->request, true, &(struct problem){0});
}

bool resolved_scene_is_loaded(const struct resolved_scene *resolved)
{
    return resolved->staging.is_ready;
}

bool resolved_scene_load(struct catalog *catalog, struct resolved_scene *resolved,
                         struct problem *problem)
{
    struct scene_use *uses = resolved->request->uses;
    for (size_t i = 0; i < resolved->request->use_count; i++) {
        // A scene larger than the cache must not hold an asset twice.
        for (size_t j = 0; j < i && !*uses[i].slot; j++) {
            if (uses[j].record.kind == uses[i].record.kind &&
                strcmp(uses[j].record.id, uses[i].record.id) == 0)
                *uses[i].slot = asset_retain(*uses[j].slot);
        }
        if (!*uses[i].slot && !(*uses[i].slot = catalog_load(catalog, &uses[i].record, problem)))
            return false;
    }
    return staging_run(&resolved->staging, catalog, resolved->request, false, problem);
}

void resolved_scene_clear(struct resolved_scene *resolved)
{
    staging_clear(&resolved->staging);
    scene_request_destroy(resolved->request);
    *resolved = (struct resolved_scene){0};
}

bool cost_check_limit(double cost, double max_cost, struct problem *problem)
{
    return cost <= max_cost || problem_set(problem, PROBLEM_LIMIT_EXCEEDED,
                                           "the scene is about %.3g seconds of work, past the "
                                           "limit \"work_seconds\", which is %g; "
                                           "ask for fewer pixels, views, samples, grooms or "
                                           "lights, or leave the level of detail on",
                                           cost, max_cost);
}
