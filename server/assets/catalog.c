#include "server/assets/catalog.h"

#include "pipeline/builtin/builtin.h"
#include "server/assets/avatar.h"
#include "server/base/log.h"

#include <stdlib.h>
#include <string.h>

bool catalog_open(struct catalog *catalog, const char *store_path, size_t host_bytes,
                  struct problem *problem)
{
    if (!digest_of_build(&catalog->build))
        return problem_set(problem, PROBLEM_INTERNAL,
                           "cannot read /proc/self/exe; groomd needs /proc");
    catalog->store = store_open(store_path, problem);
    catalog->assets = host_cache_create(host_bytes);
    catalog->derived = derived_cache_create(host_bytes / 2);
    catalog->ids = id_index_create();
    return catalog->store &&
           ((catalog->assets && catalog->derived && catalog->ids) || problem_no_memory(problem));
}

void catalog_close(struct catalog *catalog)
{
    derived_cache_destroy(catalog->derived);
    host_cache_destroy(catalog->assets);
    id_index_destroy(catalog->ids);
    store_close(catalog->store);
    *catalog = (struct catalog){0};
}

static bool builtin_unknown_fail(enum collection collection, const char *id,
                                 struct problem *problem)
{
    struct suggestion suggestion = {.given = id};
    for (size_t i = 0; builtin_at(i); i++) {
        if (collection_of(builtin_at(i)->kind) == collection)
            suggestion_offer(&suggestion, builtin_at(i)->id);
    }
    return problem_set(problem, PROBLEM_UNKNOWN_ASSET,
                       "there is no %s \"%s\"; the built-in ones are %s",
                       collection_noun(collection), id, suggestion.all);
}

bool catalog_find(struct catalog *catalog, enum collection collection, const char *id,
                  struct record *record, struct problem *problem)
{
    if (!id_is_builtin(id))
        return store_read_record(catalog->store, collection, id, record, problem);
    const struct builtin *builtin = builtin_find(id);
    if (!builtin || collection_of(builtin->kind) != collection)
        return builtin_unknown_fail(collection, id, problem);

    *record = (struct record){.kind = builtin->kind, .settings = groom_settings_default()};
    snprintf(record->id, sizeof record->id, "%s", id);
    snprintf(record->settings.mesh, sizeof record->settings.mesh, "%s",
             builtin->mesh ? builtin->mesh : "");
    if (builtin->style)
        record->settings.style = *builtin->style;
    if (builtin->material)
        record->settings.material = *builtin->material;
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, catalog->build.text);
    hasher_add_text(&hasher, id);
    memcpy(record->revision, hasher_finish(&hasher).text, sizeof record->revision);
    return true;
}

struct asset *catalog_bake(const struct record *record, struct payload *payload,
                           struct problem *problem)
{
    struct groom_params params = {
        .metre = record->settings.metre,
        .strand_width = record->settings.strand_width,
        .style = payload->kind == ASSET_HAIR_MESH ? &record->settings.style : NULL,
    };
    struct failure failure = {0};
    struct asset *asset = NULL;
    switch (payload->kind) {
    case ASSET_STRANDS:
        asset = asset_from_strands(&payload->strands, &params, &failure);
        break;
    case ASSET_HAIR_MESH:
        asset = asset_from_hair_mesh(&payload->hair_mesh, &params, &failure);
        break;
    case ASSET_MESH:
        asset = asset_from_triangles(&payload->triangles, &failure);
        break;
    case ASSET_ENVIRONMENT:
        asset = asset_from_radiance(&payload->radiance, &failure);
        break;
    }
    if (!asset)
        problem_from_failure(problem, &failure);
    return asset;
}

static struct asset *asset_make(void *context, const struct record *record, struct problem *problem)
{
    const struct catalog *catalog = context;
    if (id_is_builtin(record->id)) {
        struct failure failure = {0};
        struct asset *asset = builtin_create(builtin_find(record->id), &failure);
        if (!asset)
            problem_from_failure(problem, &failure);
        return asset;
    }
    struct payload payload;
    return store_read_data(catalog->store, record, &payload, problem)
               ? catalog_bake(record, &payload, problem)
               : NULL;
}

struct asset *catalog_load(struct catalog *catalog, const struct record *record,
                           struct problem *problem)
{
    return host_cache_get(catalog->assets, record, asset_make, catalog, problem);
}

struct asset *catalog_fetch(struct catalog *catalog, enum collection collection, const char *id,
                            struct record *record, struct problem *problem)
{
    for (int attempt = 0;
         attempt < CATALOG_MAX_ATTEMPTS && catalog_find(catalog, collection, id, record, problem);
         attempt++) {
        struct asset *asset = catalog_load(catalog, record, problem);
        if (asset || problem->code != PROBLEM_ASSET_CHANGED)
            return asset;
    }
    return NULL;
}

// A groom's guides have all its facts, so a list need not bake every built-in groom.
static bool builtin_take_facts(struct catalog *catalog, struct record *record,
                               struct problem *problem)
{
    if (record->kind == ASSET_HAIR_MESH) {
        struct failure failure = {0};
        const struct builtin_guides *guides = builtin_guides(builtin_find(record->id), &failure);
        if (!guides)
            return problem_from_failure(problem, &failure);
        record_take_facts(record, &guides->info);
        return true;
    }
    struct asset *asset = catalog_load(catalog, record, problem);
    if (!asset)
        return false;
    record_take_facts(record, asset_info(asset));
    asset_release(asset);
    return true;
}

static bool record_complete(struct catalog *catalog, enum collection collection, const char *id,
                            struct record *record, struct problem *problem)
{
    return catalog_find(catalog, collection, id, record, problem) &&
           (!id_is_builtin(id) || builtin_take_facts(catalog, record, problem));
}

// Without the long arrays, which need the asset's data.
static json_t *describe_briefly(struct catalog *catalog, const struct record *record,
                                struct problem *problem)
{
    json_t *json = record_describe(record, host_cache_device_bytes(catalog->assets, record));
    if (!json)
        problem_no_memory(problem);
    return json;
}

static bool groups_describe(const struct strands *strands, json_t *description)
{
    uint32_t counts[GROOM_MAX_GROUPS] = {0};
    for (uint32_t i = 0; strands->groups && i < strands->count; i++)
        counts[strands->groups[i]]++;
    json_t *groups = json_array();
    bool ok = json_object_set_new(description, "groups", groups) == 0;
    for (uint32_t i = 0; ok && i < strands->group_count; i++)
        ok = json_array_append_new(groups,
                                   json_pack("{s:s, s:I}", "name",
                                             name_at(&strands->names, strands->group_names[i]),
                                             "strands", (json_int_t)counts[i])) == 0;
    return ok;
}

// The record can still be described when the data is damaged, or has just been replaced.
static bool details_add(struct catalog *catalog, const struct record *record, json_t *json,
                        struct problem *problem)
{
    struct asset *asset = host_cache_find(catalog->assets, record);
    struct payload payload = {0};
    struct problem unread = {0};
    if (!asset && !store_read_data(catalog->store, record, &payload, &unread)) {
        if (unread.code == PROBLEM_STORED_ASSET_DAMAGED || unread.code == PROBLEM_ASSET_CHANGED)
            return true;
        *problem = unread;
        return false;
    }
    struct holder holder = {.cache = catalog->derived};
    bool ok = record->kind == ASSET_MESH
                  ? avatar_describe(&holder, record,
                                    asset ? asset_info(asset)->triangles : &payload.triangles, json,
                                    problem)
                  : groups_describe(asset ? asset_info(asset)->strands : &payload.strands, json) ||
                        problem_no_memory(problem);
    holder_clear(&holder);
    payload_clear(&payload);
    asset_release(asset);
    return ok;
}

json_t *catalog_describe_record(struct catalog *catalog, const struct record *record,
                                struct problem *problem)
{
    json_t *json = describe_briefly(catalog, record, problem);
    bool has_details = record->kind == ASSET_MESH || record->facts.group_count;
    if (!json || !has_details || details_add(catalog, record, json, problem))
        return json;
    json_decref(json);
    return NULL;
}

json_t *catalog_describe(struct catalog *catalog, enum collection collection, const char *id,
                         struct problem *problem)
{
    struct record record = {0};
    return record_complete(catalog, collection, id, &record, problem)
               ? catalog_describe_record(catalog, &record, problem)
               : NULL;
}

// An asset that has just been deleted, or is damaged, is left out and does not fail the list.
static bool item_add(struct catalog *catalog, enum collection collection, const char *id,
                     json_t *items, struct problem *problem)
{
    struct record record = {0};
    json_t *item = record_complete(catalog, collection, id, &record, problem)
                       ? describe_briefly(catalog, &record, problem)
                       : NULL;
    if (item)
        return json_array_append_new(items, item) == 0 || problem_no_memory(problem);
    if (problem->code == PROBLEM_STORED_ASSET_DAMAGED)
        log_line("%s", problem->detail);
    return problem->code == PROBLEM_STORED_ASSET_DAMAGED || problem->code == PROBLEM_UNKNOWN_ASSET;
}

// Fills `items`, and leaves `last` at the last id that it looked at.
static bool page_fill(struct catalog *catalog, enum collection collection, size_t limit,
                      json_t *items, char last[ID_BYTES], bool *has_more, struct problem *problem)
{
    bool ok = true;
    // One more id than is needed tells whether a page follows. The loop repeats if some were left
    // out.
    do {
        size_t wanted = limit - json_array_size(items);
        struct bytes ids = {0};
        ok = id_index_read(catalog->ids, catalog->store, collection, last, wanted + 1, &ids,
                           problem);
        *has_more = ids.size / ID_BYTES > wanted;
        for (size_t i = 0; ok && i < wanted && i < ids.size / ID_BYTES; i++) {
            memcpy(last, ids.data + i * ID_BYTES, ID_BYTES);
            ok = item_add(catalog, collection, last, items, problem);
        }
        bytes_clear(&ids);
    } while (ok && *has_more && json_array_size(items) < limit);
    return ok;
}

json_t *catalog_list(struct catalog *catalog, enum collection collection,
                     const struct list_query *query, struct problem *problem)
{
    json_t *items = json_array();
    char last[ID_BYTES];
    snprintf(last, sizeof last, "%s", query->cursor);
    bool has_more;
    bool ok = page_fill(catalog, collection, query->limit, items, last, &has_more, problem);
    json_t *page =
        ok ? json_pack("{s:O, s:s?}", "items", items, "next", has_more ? last : NULL) : NULL;
    if (ok && !page)
        problem_no_memory(problem);
    json_decref(items);
    return page;
}

void catalog_watch(struct catalog *catalog, struct catalog_watcher *watcher)
{
    list_append(&catalog->watchers, &watcher->link);
}

void catalog_announce(struct catalog *catalog, enum collection collection, const char *id)
{
    LIST_EACH (struct catalog_watcher, watcher, &catalog->watchers, link)
        watcher->changed(watcher, collection, id);
}
