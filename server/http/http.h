// libmicrohttpd on the loop. It finds each request's route, gathers its body, and calls the route.
#ifndef GROOMD_SERVER_HTTP_HTTP_H
#define GROOMD_SERVER_HTTP_HTTP_H

#include "server/http/admission.h"
#include "server/http/listener.h"
#include "server/http/router.h"
#include "server/http/timeouts.h"
#include "server/render/services.h"

// What the layers above add to every request. A check that fails sets the request's problem.
struct http_hooks {
    const struct route *routes;
    // Runs before the route is looked up, and may choose one itself.
    bool (*check_site)(struct request *request, const char *method);
    // Runs once the route and the query are known.
    bool (*check_right)(struct request *request, const char *path);
    // May add headers to the answer.
    bool (*before_reply)(struct request *request);
    void (*ended)(const struct request *request);
};

struct http {
    struct services *services;
    const struct http_hooks *hooks;
    char url[LISTENER_URL_BYTES];
    struct connection_timeouts timeouts;
    struct admitted admitted;
    uint64_t next_request_id; // starts at random, so that replicas differ

    // These are private to http.c.
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timer;
    uv_async_t async;
    size_t requests, suspended;
    bool draining;
    unsigned last_runs; // runs of libmicrohttpd since work was abandoned and no request waits
};

// `http` starts zeroed. Unless it may be `exposed`, the address must be a loopback one. This may
// lower the services' limit on connections, to fit the process's limit on descriptors.
bool http_start(struct http *http, struct services *services, const struct http_hooks *hooks,
                const char *address, bool exposed, struct problem *problem);

// Stops listening. Stops altogether once no request is left or, if the server abandons its work,
// once none waits for a task. May be called again.
void http_drain(struct http *http);

// Sends the answer of a request whose handler returned without one.
void http_resume(struct request *request);

// Makes libmicrohttpd look at its connections, as it must after an upgraded one is closed.
void http_wake(struct http *http);

// Decodes percent escapes in place, and returns the new length.
size_t http_unescape(char *text);

// No request may be waiting. The loop must run once more before `http` is freed.
void http_stop(struct http *http);

#endif
