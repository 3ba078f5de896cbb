#include "server/http/router.h"

#include "server/http/request.h"

#include <string.h>

// `id` receives the path's id, cut short at a length that no id has.
static bool path_match(const char *pattern, const char *path, char id[ID_BYTES + 1])
{
    const char *hole = strstr(pattern, "{id}");
    id[0] = '\0';
    if (!hole)
        return strcmp(pattern, path) == 0;
    if (strncmp(pattern, path, hole - pattern) != 0)
        return false;
    path += hole - pattern;
    size_t length = strcspn(path, "/");
    snprintf(id, ID_BYTES + 1, "%.*s", (int)length, path);
    return length > 0 && strcmp(hole + strlen("{id}"), path + length) == 0;
}

bool route_is_signable(const struct route *routes, const char *path)
{
    for (const struct route *route = routes; route->path; route++) {
        char id[ID_BYTES + 1];
        if (route->signable && path_match(route->path, path, id))
            return true;
    }
    return false;
}

static bool id_accept(struct request *request, const char *id)
{
    if (!id_is_valid(id))
        return problem_set(&request->problem, PROBLEM_INVALID_ID,
                           "\"%s\" is no id: an id has " ID_RULE, id);
    if (request->route->writes && id_is_builtin(id))
        return problem_set(&request->problem, PROBLEM_READ_ONLY,
                           "ids that start with \"builtin.\" are reserved and read-only; choose "
                           "another (to change a "
                           "built-in groom, export it as json and upload that)");
    memcpy(request->id, id, strlen(id) + 1);
    return true;
}

bool route_find(const struct route *routes, struct request *request, const char *method,
                const char *path)
{
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    struct suggestion suggestion = {.given = path};
    char *allow = request->allow;
    for (const struct route *route = routes; route->path; route++) {
        char id[ID_BYTES + 1];
        if (!path_match(route->path, path, id))
            continue;
        if (strcmp(route->method, wanted) == 0) {
            request->route = route;
            return !id[0] || id_accept(request, id);
        }
        size_t used = strlen(allow);
        snprintf(allow + used, sizeof request->allow - used, "%s%s%s", used ? ", " : "",
                 route->method, strcmp(route->method, "GET") == 0 ? ", HEAD" : "");
    }
    if (allow[0])
        return problem_set(&request->problem, PROBLEM_METHOD_NOT_ALLOWED,
                           "%.200s takes %s, not %.20s", path, allow, method);
    for (const struct route *route = routes; route->path; route++)
        suggestion_offer(&suggestion, route->path);
    return problem_set(&request->problem, PROBLEM_UNKNOWN_ROUTE,
                       "there is no route %.200s%s; /openapi.json lists them", path,
                       suggestion_question(&suggestion));
}
