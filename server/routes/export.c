#include "pipeline/formats/export.h"
#include "pipeline/assets/fibre_tables.h"
#include "protocol/groom_document.h"
#include "protocol/pose_fields.h"
#include "server/http/request.h"
#include "server/render/resolved_scene.h"
#include "server/routes/table.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool file_write(void *context, const void *data, size_t size)
{
    return size == 0 || fwrite(data, size, 1, context) == 1;
}

static bool document_export(struct request *request, const struct record *record,
                            const struct asset_info *info, struct byte_writer writer)
{
    if (!info->hair_mesh)
        return reader_fail(&(struct reader){.problem = &request->problem, .query = true}, "format",
                           PROBLEM_INVALID_VALUE,
                           "must be hair, obj, usda or abc for a groom of explicit strands; json "
                           "is for a hair mesh, "
                           "which an upload with ?strands=N grows");
    // What was chosen is written down, so that the document gives the same picture anywhere.
    struct groom_settings settings = record->settings;
    settings.strand_width = info->strand_width;
    settings.metre = info->metre;
    return groom_document_write(info->hair_mesh, &settings, writer) ||
           store_fail(&request->problem, "hold the export");
}

static bool strands_export(struct request *request, const struct record *record,
                           const struct scene_groom *groom, enum export_format format,
                           struct byte_writer writer)
{
    struct strands strands = {0};
    struct failure failure = {0};
    size_t max_points = request->services->limits.points;
    if (groom->geometry
            ? !geometry_evaluate(groom->geometry, &groom->style, max_points, &strands, &failure)
            : !groom_evaluate(groom->asset, &groom->style, max_points, &strands, &failure))
        return problem_from_failure(&request->problem, &failure);
    const struct asset_info *info = asset_info(groom->asset);
    struct export_look look = {.strand_width = info->strand_width, .metre = info->metre};
    fibre_color(&record->settings.material, look.color);
    if (record->settings.material.pigment.kind != PIGMENT_FILE) {
        free(strands.colors);
        strands.colors = NULL;
    }
    bool ok = format == EXPORT_OBJ    ? export_obj(&strands, writer)
              : format == EXPORT_USDA ? export_usda(&strands, &look, writer)
              : format == EXPORT_ALEMBIC
                  ? export_alembic(&strands, &look, writer)
                  : export_hair(&strands, look.strand_width, look.color, writer);
    ok = ok || store_fail(&request->problem, "hold the export");
    strands_clear(&strands);
    return ok;
}

// An export can be far larger than its groom, so it goes through a file.
static bool spool_fill(struct request *request, const struct record *record,
                       const struct scene_groom *groom, enum export_format format)
{
    request->spool = store_spool(request->services->catalog.store, &request->problem);
    if (request->spool < 0)
        return false;
    int fd = fcntl(request->spool, F_DUPFD_CLOEXEC, 0);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "w");
    if (!file) {
        store_fail(&request->problem, "hold the export");
        if (fd >= 0)
            close(fd);
        return false;
    }
    struct byte_writer writer = {file_write, file};
    bool ok = format == EXPORT_JSON
                  ? document_export(request, record, asset_info(groom->asset), writer)
                  : strands_export(request, record, groom, format, writer);
    return (fclose(file) == 0 || !ok || store_fail(&request->problem, "hold the export")) && ok;
}

// The groom is staged as it would be for a picture, and again if an asset changes meanwhile.
static bool scene_fetch(struct request *request, const json_t *document,
                        struct resolved_scene *resolved)
{
    struct services *services = request->services;
    struct problem *problem = &request->problem;
    for (int attempt = 0; attempt < CATALOG_MAX_ATTEMPTS; attempt++) {
        resolved_scene_clear(resolved);
        if (scene_resolve(&services->catalog, &services->limits, document, PICTURE_PNG, resolved,
                          problem) &&
            resolved_scene_load(&services->catalog, resolved, problem))
            return true;
        if (problem->code != PROBLEM_ASSET_CHANGED)
            break;
    }
    const char *parameter = pose_parameter_at(problem->pointer);
    if (parameter)
        snprintf(problem->parameter, sizeof problem->parameter, "%s", parameter);
    else if (strcmp(problem->pointer, "/meshes/0/id") == 0 || problem->code == PROBLEM_NO_HEAD)
        snprintf(problem->parameter, sizeof problem->parameter, "on");
    problem->pointer[0] = '\0';
    return false;
}

static bool export_work(struct request *request)
{
    static const char *const types[] = {"application/octet-stream", "model/obj", "application/json",
                                        "model/vnd.usda", "application/octet-stream"};
    struct export_query query;
    if (!export_query_parse(request->query, request->id, &query, &request->problem))
        return false;
    enum export_format format = query.format;
    struct resolved_scene resolved = {0};
    bool ok = scene_fetch(request, query.scene, &resolved);
    if (ok) {
        struct record record = resolved.request->uses[0].record;
        if (query.on[0])
            memcpy(record.settings.mesh, query.on, sizeof query.on);
        ok = spool_fill(request, &record, &resolved.request->grooms[0], format);
    }
    resolved_scene_clear(&resolved);
    json_decref(query.scene);
    if (!ok || !reply_response(request, MHD_HTTP_OK,
                               MHD_create_response_from_fd64(lseek(request->spool, 0, SEEK_END),
                                                             request->spool)))
        return false;
    request->spool = -1; // the response closes it

    char disposition[ID_BYTES + 40];
    snprintf(disposition, sizeof disposition, "attachment; filename=\"%s.%s\"", request->id,
             export_format_names[format]);
    return reply_header(request, "Content-Type", types[format]) &&
           reply_header(request, "Content-Disposition", disposition) &&
           reply_header(request, "Cache-Control", "no-store");
}

bool export_handle(struct request *request)
{
    return request_defer(request, POOL_EXPORTS, export_work);
}
