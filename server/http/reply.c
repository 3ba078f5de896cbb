#include "server/http/reply.h"

#include "server/base/log.h"
#include "server/http/request.h"

#include <stdlib.h>
#include <string.h>

void reply_drop(struct request *request)
{
    if (request->response)
        MHD_destroy_response(request->response);
    request->response = NULL;
}

bool reply_response(struct request *request, unsigned status, struct MHD_Response *response)
{
    reply_drop(request);
    request->status = status;
    request->response = response;
    return response || problem_no_memory(&request->problem);
}

bool reply_header(struct request *request, const char *name, const char *value)
{
    if (MHD_add_response_header(request->response, name, value) == MHD_YES)
        return true;
    reply_drop(request);
    return problem_no_memory(&request->problem);
}

static bool reply_document(struct request *request, unsigned status, const char *content_type,
                           json_t *json)
{
    char *text = json ? json_dumps(json, JSON_TEXT_FLAGS) : NULL;
    json_decref(json);
    struct MHD_Response *response = NULL;
    if (text) {
        size_t length = strlen(text);
        text[length] = '\n';
        response = MHD_create_response_from_buffer(length + 1, text, MHD_RESPMEM_MUST_COPY);
        free(text);
    }
    return reply_response(request, status, response) &&
           reply_header(request, "Content-Type", content_type) &&
           reply_header(request, "Cache-Control", "no-store");
}

bool reply_json(struct request *request, unsigned status, json_t *json)
{
    return reply_document(request, status, "application/json", json);
}

bool reply_bytes(struct request *request, unsigned status, const char *content_type,
                 struct span body)
{
    return reply_response(request, status,
                          MHD_create_response_from_buffer(body.size, (void *)body.data,
                                                          MHD_RESPMEM_PERSISTENT)) &&
           reply_header(request, "Content-Type", content_type);
}

bool reply_empty(struct request *request, unsigned status)
{
    return reply_response(request, status,
                          MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT));
}

static ssize_t nothing_read(void *context, uint64_t position, char *buffer, size_t size)
{
    (void)context;
    (void)position;
    (void)buffer;
    (void)size;
    return MHD_CONTENT_READER_END_OF_STREAM;
}

// A 304 may state no length but that of the body that it stands for (RFC 9110, section 8.6).
// libmicrohttpd 0.9.75 states one unless the size is unknown, and then sends a stray last chunk
// unless it is told to close the connection instead.
bool reply_not_modified(struct request *request, uint64_t size)
{
    struct MHD_Response *response =
        MHD_create_response_from_callback(size, 1, nothing_read, NULL, NULL);
    if (response && size == MHD_SIZE_UNKNOWN)
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    return reply_response(request, MHD_HTTP_NOT_MODIFIED, response);
}

bool reply_problem(struct request *request)
{
    unsigned status = problem_status(&request->problem);
    if (status >= 500 && status != MHD_HTTP_SERVICE_UNAVAILABLE &&
        status != MHD_HTTP_GATEWAY_TIMEOUT)
        log_line("request %s: %s", request->summary.id, request->problem.detail);
    bool is_temporary =
        status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE;
    return reply_document(request, status, "application/problem+json",
                          problem_to_json(&request->problem)) &&
           (!is_temporary || reply_header(request, "Retry-After", "1")) &&
           (status != MHD_HTTP_UPGRADE_REQUIRED ||
            (reply_header(request, "Upgrade", "websocket") &&
             reply_header(request, "Sec-WebSocket-Version", "13"))) &&
           (status != MHD_HTTP_METHOD_NOT_ALLOWED ||
            reply_header(request, "Allow", request->allow));
}
