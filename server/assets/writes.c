#include "server/assets/writes.h"

#include "protocol/groom_document.h"
#include "server/assets/avatar.h"
#include "server/assets/data_draft.h"
#include "server/assets/derive.h"
#include "server/assets/upload_warnings.h"
#include "server/decode/decode.h"

#include <string.h>

enum { STRANDS_FROM_GUIDES = 50000 };

// Bakes the payload, so that nothing is stored that cannot be drawn, and writes the record. A draft
// of the data that is still empty is filled here.
static bool payload_commit(struct catalog *catalog, struct payload *payload,
                           struct store_write write, bool *replaced, struct problem *problem)
{
    struct asset *asset = catalog_bake(write.record, payload, problem);
    if (!asset)
        return false;
    const struct asset_info *info = asset_info(asset);
    struct payload_view data = {info->strands, info->hair_mesh, info->triangles, info->radiance};
    // The draft keeps a failure, and store_write reports it.
    if (write.data && !write.data->size)
        payload_write(data, data_draft_writer(write.data));
    record_take_facts(write.record, info);
    bool ok =
        (!info->triangles || avatar_seek_head(&write.record->avatar, info->triangles, problem)) &&
        store_write(catalog->store, &write, problem);
    if (ok) {
        derived_cache_drop(catalog->derived, write.record->id);
        host_cache_put(catalog->assets, write.record, asset);
    }
    asset_release(asset);
    *replaced = write.replaced;
    return ok;
}

static bool mesh_check_exists(struct catalog *catalog, const char *mesh, struct problem *problem)
{
    struct record record;
    return !mesh[0] || catalog_find(catalog, COLLECTION_MESHES, mesh, &record, problem);
}

static bool document_take(struct import *import, const struct limits *limits, struct upload *upload,
                          struct problem *problem)
{
    const struct import_options *options = &upload->query.options;
    struct groom_settings *settings = &upload->record.settings;
    struct hair_mesh *mesh = &import->payload.hair_mesh;
    import->payload.kind = ASSET_HAIR_MESH;
    json_t *json = json_text_parse((struct span){import->document.data, import->document.size},
                                   limits->document_bytes, problem);
    bool ok = json && groom_document_read(json, limits, mesh, settings, problem);
    json_decref(json);
    if (!ok) {
        if (problem->code == PROBLEM_LIMIT_EXCEEDED)
            problem->code = PROBLEM_TOO_LARGE;
        else if (problem_status(problem) == 400 && problem->code != PROBLEM_UNKNOWN_FIELD)
            problem->code = PROBLEM_DAMAGED_FILE;
        return false;
    }
    if (upload->query.strands)
        mesh->strand_count = upload->query.strands;
    if (options->placement.scale > 0) {
        settings->strand_width *= options->placement.scale;
        settings->metre *= options->placement.scale;
    }
    struct failure failure;
    return placement_apply(&options->placement, mesh->points,
                           (size_t)mesh->guide_count * mesh->layer_count, &failure) ||
           problem_from_failure(problem, &failure);
}

// What a record cannot hold is left to the renderer's choice.
static float size_choose(float from_query, float from_file)
{
    return from_query > 0 ? from_query : from_file >= 1e-9 && from_file <= 1e9 ? from_file : 0;
}

static bool settings_choose(struct catalog *catalog, struct import *import,
                            const struct limits *limits, struct upload *upload,
                            struct problem *problem)
{
    const struct upload_query *query = &upload->query;
    struct groom_settings *settings = &upload->record.settings;
    *settings = groom_settings_default();
    uint32_t grown = query->strands;
    if (!grown && import->report.only_guides) {
        grown = limits->strands < STRANDS_FROM_GUIDES ? limits->strands : STRANDS_FROM_GUIDES;
        warn_of_growing(&upload->record, grown);
    }
    if (import->document.size) {
        if (!document_take(import, limits, upload, problem))
            return false;
        if (query->is_headless)
            settings->mesh[0] = '\0';
        if (!query->mesh[0] && !mesh_check_exists(catalog, settings->mesh, problem))
            return reader_blame(&(struct reader){.problem = problem, .pointer = "/mesh"});
    } else if (grown) {
        // A width that suits a few guides does not suit many strands.
        upload->record.report.strand_width = 0;
    } else {
        settings->strand_width = import->report.strand_width;
    }
    settings->strand_width = size_choose(query->strand_width, settings->strand_width);
    settings->metre = size_choose(query->metre, settings->metre);
    if (query->mesh[0])
        memcpy(settings->mesh, query->mesh, sizeof settings->mesh);
    return import->document.size || query->options.target != IMPORT_GROOM ||
           groom_derive(catalog, grown, &import->payload, &upload->record, problem);
}

// A mesh is stored as it is decoded, so it goes straight to the draft, and its texels stay there.
static bool upload_decode(const struct upload *upload, struct data_draft *draft,
                          struct import *import, struct problem *problem)
{
    struct decode_request decode = {
        .fd = upload->fd, .options = upload->query.options, .cancel = upload->cancel};
    if (decode.options.target == IMPORT_MESH)
        decode.copy = data_draft_writer(draft);
    struct failure failure = {0};
    if (!decode_upload(&decode, import, &failure))
        return data_draft_check(draft, problem) && problem_from_failure(problem, &failure);
    if (payload_attach_texels(&import->payload, draft->file.fd, &failure))
        return true;
    import_clear(import);
    return failure.kind == FAILURE_NO_MEMORY
               ? problem_no_memory(problem)
               : problem_set(problem, PROBLEM_STORE_FAILED, "%s", failure.message);
}

static bool upload_store(struct catalog *catalog, const struct limits *limits,
                         struct upload *upload, struct data_draft *draft, struct problem *problem)
{
    struct import import;
    if (!upload_decode(upload, draft, &import, problem))
        return false;
    upload->record = (struct record){.report = import.report};
    snprintf(upload->record.id, sizeof upload->record.id, "%s", upload->id);
    bool ok = settings_choose(catalog, &import, limits, upload, problem);
    if (ok && !payload_commit(catalog, &import.payload,
                              (struct store_write){.record = &upload->record,
                                                   .data = draft,
                                                   .precondition = upload->precondition},
                              &upload->replaced, problem)) {
        ok = false;
        if (problem->code == PROBLEM_INVALID_VALUE) // the file's values, not the request's
            problem->code = PROBLEM_DAMAGED_FILE;
    }
    import_clear(&import);
    return ok;
}

bool catalog_upload(struct catalog *catalog, const struct limits *limits, struct upload *upload,
                    struct problem *problem)
{
    if (!mesh_check_exists(catalog, upload->query.mesh, problem))
        return reader_blame(
            &(struct reader){.problem = problem, .query = true, .pointer = "/mesh"});
    struct data_draft draft;
    bool ok = data_draft_start(&draft, catalog->store, problem) &&
              upload_store(catalog, limits, upload, &draft, problem);
    data_draft_close(&draft, catalog->store);
    if (ok)
        warn_if_roots_off_head(catalog, &upload->record);
    return ok;
}

static bool mesh_patch_try(struct catalog *catalog, const struct record *base, const json_t *patch,
                           struct record *record, struct problem *problem)
{
    struct asset *asset = catalog_load(catalog, base, problem);
    if (!asset)
        return false;
    *record = *base;
    const struct triangles *mesh = asset_info(asset)->triangles;
    struct mesh_settings *settings = &record->avatar;
    struct store_write write = {.record = record, .base_revision = base->revision};
    bool ok = (settings->is_head_known || avatar_seek_head(settings, mesh, problem)) &&
              mesh_settings_patch(settings, mesh, patch, problem) &&
              (settings->is_head_known || avatar_seek_head(settings, mesh, problem)) &&
              store_write(catalog->store, &write, problem);
    asset_release(asset);
    if (ok)
        derived_cache_drop(catalog->derived, record->id);
    return ok;
}

static bool groom_patch_try(struct catalog *catalog, const struct limits *limits,
                            const struct record *base, const json_t *patch, struct record *record,
                            struct problem *problem)
{
    *record = *base;
    if (!groom_patch_settings(patch, record->kind, &record->settings, problem))
        return false;
    if (json_given(patch, "mesh") && !mesh_check_exists(catalog, record->settings.mesh, problem))
        return reader_blame(&(struct reader){.problem = problem, .pointer = "/mesh"});
    if (json_given(patch, "mesh") &&
        !groom_suit_new_head(catalog, base, &record->settings, problem))
        return false;

    struct store_write write = {.record = record, .base_revision = base->revision};
    bool geometry = groom_patch_has_geometry(patch), replaced;
    if (!geometry && records_share_asset(base, record))
        return store_write(catalog->store, &write, problem);

    struct payload payload;
    if (!store_read_data(catalog->store, base, &payload, problem))
        return false;
    if (!geometry)
        return payload_commit(catalog, &payload, write, &replaced, problem);
    struct hair_mesh old = payload.hair_mesh;
    bool patched = groom_patch_geometry(patch, limits, &old, &payload.hair_mesh, problem);
    hair_mesh_clear(&old);
    if (!patched)
        return false;
    struct data_draft draft;
    write.data = &draft;
    bool ok = data_draft_start(&draft, catalog->store, problem) &&
              payload_commit(catalog, &payload, write, &replaced, problem);
    data_draft_close(&draft, catalog->store);
    payload_clear(&payload);
    return ok;
}

bool catalog_patch(struct catalog *catalog, const struct limits *limits, enum collection collection,
                   const char *id, const json_t *patch, struct precondition precondition,
                   struct record *record, struct problem *problem)
{
    struct record base;
    for (int attempt = 0;
         attempt < CATALOG_MAX_ATTEMPTS && catalog_find(catalog, collection, id, &base, problem);
         attempt++) {
        if (precondition_check(precondition, base.revision, problem) &&
            (collection == COLLECTION_MESHES
                 ? mesh_patch_try(catalog, &base, patch, record, problem)
                 : groom_patch_try(catalog, limits, &base, patch, record, problem))) {
            if (json_given(patch, "mesh"))
                warn_if_roots_off_head(catalog, record);
            return true;
        }
        if (problem->code != PROBLEM_ASSET_CHANGED)
            break;
    }
    return false;
}

bool catalog_remove(struct catalog *catalog, enum collection collection, const char *id,
                    struct precondition precondition, struct problem *problem)
{
    host_cache_drop(catalog->assets, collection, id);
    derived_cache_drop(catalog->derived, id);
    return store_remove(catalog->store, collection, id, precondition, problem);
}
