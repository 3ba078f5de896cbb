#include "server/render/resolved_scene.h"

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

bool plan_make(struct catalog *catalog, const struct limits *limits, const json_t *document,
               enum picture_format format, struct plan *plan, struct problem *problem)
{
    return plan_make_edited(catalog, limits, document, format, NULL, plan, problem);
}

bool plan_make_edited(struct catalog *catalog, const struct limits *limits, const json_t *document,
                      enum picture_format format, const struct record_editor *editor,
                      struct plan *plan, struct problem *problem)
{
    struct finder finder = {catalog, editor};
    struct scene_context context = {limits, format, record_find, &finder};
    struct scene_request *request = scene_request_parse(document, &context, problem);
    *plan = (struct plan){.request = request};
    if (!request)
        return false;

    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, picture_format_names[request->picture.format]);
    for (size_t i = 0; i < request->use_count; i++) {
        struct scene_use *use = &request->uses[i];
        hasher_add_text(&hasher, use->record.revision);
        *use->slot = asset_cache_find(catalog->assets, &use->record);
    }
    if (!hasher_add_json(&hasher, document)) {
        plan_clear(plan);
        return problem_no_memory(problem);
    }
    plan->key = hasher_finish(&hasher);
    return true;
}

bool plan_is_loaded(const struct plan *plan)
{
    for (size_t i = 0; i < plan->request->use_count; i++) {
        if (!*plan->request->uses[i].slot)
            return false;
    }
    return true;
}

bool plan_load(struct catalog *catalog, struct plan *plan, struct problem *problem)
{
    struct scene_use *uses = plan->request->uses;
    for (size_t i = 0; i < plan->request->use_count; i++) {
        // A scene larger than the cache must not hold an asset twice.
        for (size_t j = 0; j < i && !*uses[i].slot; j++) {
            if (uses[j].record.kind == uses[i].record.kind &&
                strcmp(uses[j].record.id, uses[i].record.id) == 0)
                *uses[i].slot = asset_retain(*uses[j].slot);
        }
        if (!*uses[i].slot && !(*uses[i].slot = catalog_load(catalog, &uses[i].record, problem)))
            return false;
    }
    return true;
}

void plan_clear(struct plan *plan)
{
    scene_request_destroy(plan->request);
    *plan = (struct plan){0};
}
