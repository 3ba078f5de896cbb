#include "server/assets/writes.h"
#include "server/http/request.h"
#include "server/routes/table.h"

static bool list_work(struct request *request)
{
    struct list_query query;
    if (!list_query_parse(request->query, &query, &request->problem))
        return false;
    json_t *page = catalog_list(&request->services->catalog, request->route->collection, &query,
                                &request->problem);
    return page && reply_json(request, MHD_HTTP_OK, page);
}

// Describing a built-in asset creates it, so these two may be as slow as a load.
bool list_handle(struct request *request)
{
    return request_defer(request, POOL_LOADS, list_work);
}

static bool describe_work(struct request *request)
{
    json_t *description = catalog_describe(&request->services->catalog, request->route->collection,
                                           request->id, &request->problem);
    return description && reply_json(request, MHD_HTTP_OK, description);
}

bool describe_handle(struct request *request)
{
    bool reads_data = id_is_builtin(request->id) || request->route->collection == COLLECTION_MESHES;
    return empty_query_parse(request->query, &request->problem) &&
           request_defer(request, reads_data ? POOL_LOADS : POOL_LOOKUPS, describe_work);
}

static bool record_reply(struct request *request, unsigned status, const struct record *record)
{
    json_t *description =
        catalog_describe_record(&request->services->catalog, record, &request->problem);
    return description && reply_json(request, status, description);
}

static struct precondition precondition_of(struct request *request)
{
    return (struct precondition){request_header(request, "If-Match"),
                                 request_header(request, "If-None-Match")};
}

static bool upload_query_read(struct request *request, struct upload_query *query)
{
    return upload_query_parse(request->query, request->route->collection,
                              &request->services->limits, query, &request->problem);
}

bool upload_check(struct request *request)
{
    struct upload_query query;
    return upload_query_read(request, &query);
}

static bool upload_work(struct request *request)
{
    struct services *services = request->services;
    struct upload upload = {.id = request->id,
                            .fd = request->spool,
                            .precondition = precondition_of(request),
                            .cancel = &services->abandon};
    if (!upload_query_read(request, &upload.query) ||
        !catalog_upload(&services->catalog, &services->limits, &upload, &request->problem))
        return false;
    return record_reply(request, upload.replaced ? MHD_HTTP_OK : MHD_HTTP_CREATED, &upload.record);
}

bool upload_handle(struct request *request)
{
    if (request->body_size == 0)
        return problem_set(&request->problem, PROBLEM_UNKNOWN_FORMAT,
                           "the body is empty; send the file, as curl -T FILE does");
    return request_defer(request, POOL_UPLOADS, upload_work);
}

static bool patch_work(struct request *request)
{
    const struct limits *limits = &request->services->limits;
    json_t *patch = json_text_parse((struct span){request->body.data, request->body.size},
                                    limits->document_bytes, &request->problem);
    struct record record;
    bool ok = patch && catalog_patch(&request->services->catalog, limits,
                                     request->route->collection, request->id, patch,
                                     precondition_of(request), &record, &request->problem);
    json_decref(patch);
    return ok && record_reply(request, MHD_HTTP_OK, &record);
}

bool patch_handle(struct request *request)
{
    return empty_query_parse(request->query, &request->problem) &&
           request_defer(request, POOL_WRITES, patch_work);
}

static bool delete_work(struct request *request)
{
    return catalog_remove(&request->services->catalog, request->route->collection, request->id,
                          precondition_of(request), &request->problem) &&
           reply_empty(request, MHD_HTTP_NO_CONTENT);
}

bool delete_handle(struct request *request)
{
    return empty_query_parse(request->query, &request->problem) &&
           request_defer(request, POOL_WRITES, delete_work);
}
