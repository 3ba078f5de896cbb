#include "server/http/admission.h"

#include "server/http/http.h"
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

bool admission_admit(struct request *request)
{
    return request->route->probe ||
           place_take(request, &request->admitted.requests, &request->http->admitted.requests,
                      request->services->limits.connections, "requests and streams", "connections");
}

bool admission_hold_export(struct request *request)
{
    return place_take(request, &request->admitted.exports, &request->http->admitted.exports,
                      request->services->limits.exports, "exports", "exports");
}

// Scenes are small, and exempt so that uploads never keep pictures out. A body that is alone always
// fits, or a retry could never succeed.
bool admission_hold_body(struct request *request, uint64_t size)
{
    if (!request->route->writes || size <= request->admitted.upload_bytes)
        return true;
    uint64_t others = request->http->admitted.upload_bytes - request->admitted.upload_bytes;
    uint64_t limit = request->services->limits.upload_budget_bytes;
    if (others && others + size > limit)
        return problem_set(&request->problem, PROBLEM_QUEUE_FULL,
                           "other uploads hold %" PRIu64 " bytes of the limit "
                           "\"upload_budget_bytes\", which is %" PRIu64 "; try again shortly",
                           others, limit);
    request->admitted.upload_bytes = size;
    request->http->admitted.upload_bytes = others + size;
    return true;
}

void admission_release_body(struct request *request)
{
    request->http->admitted.upload_bytes -= request->admitted.upload_bytes;
    request->admitted.upload_bytes = 0;
}

void admission_release(struct request *request)
{
    admission_release_body(request);
    request->http->admitted.requests -= request->admitted.requests;
    request->http->admitted.exports -= request->admitted.exports;
    request->admitted = (struct admitted){0};
}
