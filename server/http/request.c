#include "server/http/request.h"

#include "server/access/access.h"
#include "server/base/log.h"
#include "server/http/http.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A client that is still sending may miss an early answer, so we read a refused body this far.
enum { DISCARD_BYTES = 64 << 20 };

const char *request_header(const struct request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

static uint64_t declared_size(const struct request *request)
{
    const char *length = request_header(request, "Content-Length");
    return length ? strtoull(length, NULL, 10) : 0;
}

struct body_limit {
    const char *name;
    uint64_t bytes;
};

static struct body_limit body_limit(const struct request *request)
{
    const struct limits *limits = &request->server->options.limits;
    enum body_kind kind = request->route ? request->route->body : BODY_NONE;
    if (kind == BODY_FILE)
        return (struct body_limit){"upload_bytes", limits->upload_bytes};
    if (kind == BODY_DOCUMENT)
        return (struct body_limit){"document_bytes", limits->document_bytes};
    return (struct body_limit){"scene_bytes", limits->scene_bytes};
}

static bool size_check(struct request *request, uint64_t size)
{
    struct body_limit limit = body_limit(request);
    return size <= limit.bytes ||
           problem_set(&request->problem, PROBLEM_TOO_LARGE,
                       "the body is longer than the limit \"%s\", which is %" PRIu64, limit.name,
                       limit.bytes);
}

bool query_add(json_t *query, const char *key, const char *value, struct problem *problem)
{
    if (!key[0] && !value)
        return true; // a stray ampersand
    // An unescaped plus, as in up=+z, arrives as a space.
    json_t *name = json_text_mend(key),
           *text = json_text_mend(value ? value + strspn(value, " ") : "");
    bool ok = name && json_object_get(query, json_string_value(name))
                  ? reader_fail(&(struct reader){.problem = problem, .query = true}, key,
                                PROBLEM_CONFLICTING_FIELDS, "is given twice")
                  : (name && json_object_set(query, json_string_value(name), text) == 0) ||
                        problem_no_memory(problem);
    json_decref(name);
    json_decref(text);
    return ok;
}

static enum MHD_Result parameter_add(void *context, enum MHD_ValueKind kind, const char *key,
                                     const char *value)
{
    (void)kind;
    struct request *request = context;
    return query_add(request->query, key, value, &request->problem) ? MHD_YES : MHD_NO;
}

static bool request_admit(struct request *request, const char *method, const char *path)
{
    if (!access_check_site(request, method) ||
        (!request->route && !route_find(request, method, path)))
        return false;
    const struct route *route = request->route;
    if (request->server->draining && !route->probe)
        return problem_set(&request->problem, PROBLEM_SHUTTING_DOWN,
                           "the server is shutting down; try again");
    if (!(request->query = json_object()))
        return problem_no_memory(&request->problem);
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, parameter_add, request);
    if (request->problem.code != PROBLEM_NONE || !access_check_right(request, path) ||
        !size_check(request, declared_size(request)) || !budgets_admit(request) ||
        (route->check && !route->check(request)) ||
        !budgets_hold_body(request, declared_size(request)))
        return false;
    return route->body != BODY_FILE ||
           (request->spool = store_spool(request->server->catalog.store, &request->problem)) >= 0;
}

struct request *request_create(struct server *server, struct MHD_Connection *connection,
                               const char *method, const char *path)
{
    struct request *request = calloc(1, sizeof *request);
    if (!request)
        return NULL;
    request->server = server;
    request->connection = connection;
    request->arrived = uv_hrtime();
    request->spool = -1;
    request_log_begin(request, method, path);
    request->refused = !request_admit(request, method, path);
    return request;
}

bool request_is_refused_early(const struct request *request)
{
    return request->refused &&
           (request_header(request, "Expect") || declared_size(request) > DISCARD_BYTES);
}

static void body_drop(struct request *request)
{
    bytes_clear(&request->body);
    if (request->spool >= 0)
        close(request->spool);
    request->spool = -1;
}

static bool body_append(struct request *request, const char *data, size_t size)
{
    if (request->route->body == BODY_NONE)
        return true;
    if (request->route->body != BODY_FILE)
        return bytes_append(&request->body, data, size) || problem_no_memory(&request->problem);
    struct byte_writer file = byte_writer_to_fd(&request->spool);
    return file.write(file.context, data, size) || store_fail(&request->problem, "take the upload");
}

bool request_take(struct request *request, const char *data, size_t size)
{
    request->body_size += size;
    if (!request->refused &&
        (!size_check(request, request->body_size) ||
         !budgets_hold_body(request, request->body_size) || !body_append(request, data, size))) {
        budgets_release_body(request);
        request->refused = true;
        body_drop(request);
    }
    return request->body_size <= body_limit(request).bytes + DISCARD_BYTES;
}

bool request_handle(struct request *request)
{
    request->handled = true;
    if (request->refused || !request->route->handle(request))
        return true;
    // A task may be making the reply at this moment.
    return !request->work && request->response;
}

static void deferred_work(struct task *task)
{
    struct request *request = CONTAINER_OF(task, struct request, task);
    request->refused =
        !server_check_running(request->server, &request->problem) || !request->work(request);
    if (request->refused && request->route->body == BODY_FILE)
        server_check_running(request->server, &request->problem); // a cancelled decoder
    body_drop(request);
}

static void deferred_done(struct task *task)
{
    struct request *request = CONTAINER_OF(task, struct request, task);
    if (!request->refused && request->route->writes) {
        catalog_announce(&request->server->catalog, request->route->collection, request->id);
        scheduler_trim(request->server->scheduler);
    }
    http_resume(request);
}

bool request_defer(struct request *request, enum pool_kind pool,
                   bool (*work)(struct request *request))
{
    request->work = work;
    request->task = (struct task){.work = deferred_work, .done = deferred_done};
    request->pool = request->server->pools[pool];
    pool_submit(request->pool, &request->task);
    return true;
}

bool request_is_queued(const struct request *request)
{
    return request->pool ? pool_holds(request->pool, &request->task)
                         : order_is_queued(&request->order);
}

bool request_withdraw(struct request *request, const struct problem *problem)
{
    if (request->pool ? !pool_withdraw(request->pool, &request->task)
                      : !order_withdraw(&request->order))
        return false;
    if (problem)
        request->problem = *problem;
    request->departed = !problem;
    http_resume(request);
    return true;
}

static void response_drop(struct request *request)
{
    if (request->response)
        MHD_destroy_response(request->response);
    request->response = NULL;
}

bool reply_response(struct request *request, unsigned status, struct MHD_Response *response)
{
    response_drop(request);
    request->status = status;
    request->response = response;
    return response || problem_no_memory(&request->problem);
}

bool reply_header(struct request *request, const char *name, const char *value)
{
    if (MHD_add_response_header(request->response, name, value) == MHD_YES)
        return true;
    response_drop(request);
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

static bool reply_problem(struct request *request)
{
    unsigned status = problem_status(&request->problem);
    if (status >= 500 && status != MHD_HTTP_SERVICE_UNAVAILABLE &&
        status != MHD_HTTP_GATEWAY_TIMEOUT)
        log_line("request %s: %s", request->entry.id, request->problem.detail);
    bool passing = status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE;
    return reply_document(request, status, "application/problem+json",
                          problem_to_json(&request->problem)) &&
           (!passing || reply_header(request, "Retry-After", "1")) &&
           (status != MHD_HTTP_UPGRADE_REQUIRED ||
            (reply_header(request, "Upgrade", "websocket") &&
             reply_header(request, "Sec-WebSocket-Version", "13"))) &&
           (status != MHD_HTTP_METHOD_NOT_ALLOWED ||
            reply_header(request, "Allow", request->allow));
}

enum MHD_Result request_send(struct request *request)
{
    const struct server *server = request->server;
    budgets_release_body(request);
    if (request->departed)
        return MHD_NO;
    bool last = server->draining || (patrol_is_crowded(&server->patrol) &&
                                     request->status != MHD_HTTP_SWITCHING_PROTOCOLS);
    request->answered = (request->response || reply_problem(request)) && access_reply(request) &&
                        reply_header(request, "X-Request-Id", request->entry.id) &&
                        reply_header(request, "X-Content-Type-Options", "nosniff") &&
                        (!last || reply_header(request, "Connection", "close"));
    return request->answered
               ? MHD_queue_response(request->connection, request->status, request->response)
               : MHD_NO;
}

void request_destroy(struct request *request)
{
    request_log_end(request);
    budgets_release(request);
    response_drop(request);
    order_clear(&request->order);
    body_drop(request);
    json_decref(request->query);
    free(request);
}
