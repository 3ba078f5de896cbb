#include "server/http/admission.h"

#include "server/http/request.h"

#include <inttypes.h>

static bool place_take(struct request *request, uint64_t *own, uint64_t *all, uint64_t limit,
                       const char *things, const char *limit_name)
{
    if (*all >= limit)
        return problem_set(&request->problem, PROBLEM_QUEUE_FULL,
                           "%" PRIu64 " %s are under way, which is the limit \"%s\"; try again "
                           "shortly",
                           *all, things, limit_name);
    ++*own;
    ++*all;
    return true;
}

bool budgets_admit(struct request *request)
{
    struct server *server = request->server;
    return request->route->probe ||
           place_take(request, &request->share.requests, &server->shares.requests,
                      server->options.limits.connections, "requests and streams", "connections");
}

bool budgets_hold_export(struct request *request)
{
    struct server *server = request->server;
    return place_take(request, &request->share.exports, &server->shares.exports,
                      server->options.limits.exports, "exports", "exports");
}

// Scenes are small, and exempt so that uploads never keep pictures out. A body that is alone always
// fits, or a retry could never succeed.
bool budgets_hold_body(struct request *request, uint64_t size)
{
    if (!request->route->writes || size <= request->share.upload_bytes)
        return true;
    struct server *server = request->server;
    uint64_t others = server->shares.upload_bytes - request->share.upload_bytes;
    uint64_t limit = server->options.limits.upload_budget_bytes;
    if (others && others + size > limit)
        return problem_set(&request->problem, PROBLEM_QUEUE_FULL,
                           "other uploads hold %" PRIu64 " bytes of the limit "
                           "\"upload_budget_bytes\", which is %" PRIu64 "; try again shortly",
                           others, limit);
    request->share.upload_bytes = size;
    server->shares.upload_bytes = others + size;
    return true;
}

void budgets_release_body(struct request *request)
{
    request->server->shares.upload_bytes -= request->share.upload_bytes;
    request->share.upload_bytes = 0;
}

void budgets_release(struct request *request)
{
    budgets_release_body(request);
    request->server->shares.requests -= request->share.requests;
    request->server->shares.exports -= request->share.exports;
    request->share = (struct share){0};
}
