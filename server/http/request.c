#include "server/http/request.h"

#include "server/http/http.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A client that is still sending may miss an early answer, so we read a refused body this far.
enum { DISCARD_BYTES = 64 << 20 };

const char *request_header(const struct request *request, const char *name)
{
    if (request->authority && strcasecmp(name, "Host") == 0)
        return request->authority;
    const char *joined = joined_headers_find(&request->joined_headers, name);
    return joined ? joined
                  : MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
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
    const struct limits *limits = &request->services->limits;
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

// A target may be a whole URL, whose authority then counts in place of the Host header (RFC 9112,
// section 3.2.2).
static bool target_split(struct request *request, const char *target, const char **path)
{
    *path = target;
    if (strncasecmp(target, "http://", strlen("http://")) != 0 &&
        strncasecmp(target, "https://", strlen("https://")) != 0)
        return true;
    const char *authority = strchr(target, '/') + 2;
    size_t length = strcspn(authority, "/");
    *path = authority[length] ? authority + length : "/";
    if (!length || memchr(authority, '@', length))
        return problem_set(&request->problem, PROBLEM_INVALID_VALUE,
                           "a request's URL needs a host, and cannot hold a user name");
    request->authority = strndup(authority, length);
    return request->authority || problem_no_memory(&request->problem);
}

// Without this check, a part of a file would be stored as the whole (RFC 9110, section 14.5).
static bool range_check(struct request *request)
{
    return request->route->body != BODY_FILE || !request_header(request, "Content-Range") ||
           problem_set(
               &request->problem, PROBLEM_INVALID_VALUE,
               "an upload cannot come in parts: send the whole file, with no Content-Range");
}

static bool request_admit(struct request *request, const char *method, const char *path)
{
    const struct http_hooks *hooks = request->http->hooks;
    if (!hooks->check_site(request, method) ||
        (!request->route && !route_find(hooks->routes, request, method, path)))
        return false;
    const struct route *route = request->route;
    if (request->services->draining && !route->probe)
        return problem_set(&request->problem, PROBLEM_SHUTTING_DOWN,
                           "the server is shutting down; try again");
    if (!(request->query = json_object()))
        return problem_no_memory(&request->problem);
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, parameter_add, request);
    if (request->problem.code != PROBLEM_NONE || !hooks->check_right(request, path) ||
        !range_check(request) || !size_check(request, declared_size(request)) ||
        !admission_admit(request) || (route->check && !route->check(request)) ||
        !admission_hold_body(request, declared_size(request)))
        return false;
    return route->body != BODY_FILE ||
           (request->spool = store_spool(request->services->catalog.store, &request->problem)) >= 0;
}

struct request *request_create(struct http *http, struct MHD_Connection *connection,
                               const char *method, const char *target)
{
    struct request *request = calloc(1, sizeof *request);
    if (!request)
        return NULL;
    request->http = http;
    request->services = http->services;
    request->connection = connection;
    request->arrived = uv_hrtime();
    request->spool = -1;
    request->is_head = strcmp(method, "HEAD") == 0;
    const char *path;
    bool has_path = target_split(request, target, &path);
    request_summarize(request, method, path);
    request->has_bad_headers =
        !header_lines_join(connection, &request->joined_headers, &request->problem);
    request->refused =
        !has_path || request->has_bad_headers || !request_admit(request, method, path);
    return request;
}

bool request_is_refused_early(const struct request *request)
{
    return request->refused && (request->has_bad_headers || request_header(request, "Expect") ||
                                declared_size(request) > DISCARD_BYTES);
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
         !admission_hold_body(request, request->body_size) || !body_append(request, data, size))) {
        admission_release_body(request);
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
    return !request->wait && request->response;
}

static void deferred_work(struct task *task)
{
    struct request *request = CONTAINER_OF(task, struct request, task);
    request->refused =
        !services_check_running(request->services, &request->problem) || !request->work(request);
    if (request->refused && request->route->body == BODY_FILE)
        services_check_running(request->services, &request->problem); // a cancelled decoder
    body_drop(request);
}

static void deferred_done(struct task *task)
{
    struct request *request = CONTAINER_OF(task, struct request, task);
    if (!request->refused && request->route->writes) {
        catalog_announce(&request->services->catalog, request->route->collection, request->id);
        scheduler_trim(request->services->scheduler);
    }
    http_resume(request);
}

static bool deferred_is_queued(const struct request *request)
{
    return pool_holds(request->pool, &request->task);
}

static bool deferred_withdraw(struct request *request)
{
    return pool_withdraw(request->pool, &request->task);
}

void request_await(struct request *request, const struct request_wait *wait, void *state)
{
    request->wait = wait;
    request->wait_state = state;
}

bool request_defer(struct request *request, enum pool_kind pool,
                   bool (*work)(struct request *request))
{
    static const struct request_wait wait = {deferred_is_queued, deferred_withdraw, NULL};
    request_await(request, &wait, NULL);
    request->work = work;
    request->task = (struct task){.work = deferred_work, .done = deferred_done};
    request->pool = request->services->pools[pool];
    pool_submit(request->pool, &request->task);
    return true;
}

bool request_is_queued(const struct request *request)
{
    return request->wait->is_queued(request);
}

bool request_withdraw(struct request *request, const struct problem *problem)
{
    if (!request->wait->withdraw(request))
        return false;
    if (problem)
        request->problem = *problem;
    request->departed = !problem;
    http_resume(request);
    return true;
}

enum MHD_Result request_send(struct request *request)
{
    const struct http *http = request->http;
    admission_release_body(request);
    if (request->departed)
        return MHD_NO;
    bool last = request->services->draining || (timeouts_is_crowded(&http->timeouts) &&
                                                request->status != MHD_HTTP_SWITCHING_PROTOCOLS);
    request->answered = (request->response || reply_problem(request)) &&
                        http->hooks->before_reply(request) &&
                        reply_header(request, "X-Request-Id", request->summary.id) &&
                        reply_header(request, "X-Content-Type-Options", "nosniff") &&
                        (!last || reply_header(request, "Connection", "close"));
    return request->answered
               ? MHD_queue_response(request->connection, request->status, request->response)
               : MHD_NO;
}

void request_destroy(struct request *request)
{
    request->http->hooks->ended(request);
    admission_release(request);
    reply_drop(request);
    if (request->wait && request->wait->release)
        request->wait->release(request);
    body_drop(request);
    json_decref(request->query);
    joined_headers_clear(&request->joined_headers);
    free(request->authority);
    free(request);
}
