#include "pipeline/formats/export.h"
#include "pipeline/assets/fibre_tables.h"
#include "protocol/groom_document.h"
#include "server/http/request.h"
#include "server/routes/table.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static bool file_write(void *context, const void *data, size_t size)
{
    return size == 0 || fwrite(data, size, 1, context) == 1;
}

static bool document_export(struct request *request, const struct record *record,
                            const struct asset_info *info, struct byte_writer writer)
{
    if (!info->hair_mesh)
        return reader_fail(
            &(struct reader){.problem = &request->problem, .query = true}, "format",
            PROBLEM_INVALID_VALUE,
            "must be hair or obj for a groom of explicit strands; json is for a hair mesh, "
            "which an upload with ?strands=N grows");
    // What was chosen is written down, so that the document gives the same picture anywhere.
    struct groom_settings settings = record->settings;
    settings.strand_width = info->strand_width;
    settings.metre = info->metre;
    return groom_document_write(info->hair_mesh, &settings, writer) ||
           store_fail(&request->problem, "hold the export");
}

static bool strands_export(struct request *request, const struct record *record,
                           const struct asset *asset, enum export_format format,
                           struct byte_writer writer)
{
    struct strands strands = {0};
    struct failure failure = {0};
    if (!groom_evaluate(asset, &record->settings.style, request->services->limits.points, &strands,
                        &failure))
        return problem_from_failure(&request->problem, &failure);
    float color[3];
    fibre_color(&record->settings.material, color);
    if (record->settings.material.pigment.kind != PIGMENT_FILE) {
        free(strands.colors);
        strands.colors = NULL;
    }
    bool ok = format == EXPORT_OBJ
                  ? export_obj(&strands, writer)
                  : export_hair(&strands, asset_info(asset)->strand_width, color, writer);
    ok = ok || store_fail(&request->problem, "hold the export");
    strands_clear(&strands);
    return ok;
}

// An export can be far larger than its groom, so it goes through a file.
static bool spool_fill(struct request *request, const struct record *record,
                       const struct asset *asset, enum export_format format)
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
    bool ok = format == EXPORT_JSON ? document_export(request, record, asset_info(asset), writer)
                                    : strands_export(request, record, asset, format, writer);
    return (fclose(file) == 0 || !ok || store_fail(&request->problem, "hold the export")) && ok;
}

static bool export_work(struct request *request)
{
    static const char *const types[] = {"application/octet-stream", "model/obj",
                                        "application/json"};
    enum export_format format;
    if (!export_query_parse(request->query, &format, &request->problem))
        return false;
    struct record record;
    struct asset *asset = catalog_fetch(&request->services->catalog, COLLECTION_GROOMS, request->id,
                                        &record, &request->problem);
    bool ok = asset && spool_fill(request, &record, asset, format);
    asset_release(asset);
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
