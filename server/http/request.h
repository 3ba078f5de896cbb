// One HTTP request, from its headers to the end of its answer. It owns its body and its reply.
#ifndef GROOMD_SERVER_HTTP_REQUEST_H
#define GROOMD_SERVER_HTTP_REQUEST_H

#include "server/http/admission.h"
#include "server/http/header_lines.h"
#include "server/http/reply.h"
#include "server/http/router.h"
#include "server/http/summary.h"
#include "server/render/services.h"

#include <microhttpd.h>

struct http;

// The operations of the work that a suspended request waits for.
struct request_wait {
    // Whether that work is waiting behind other work.
    bool (*is_queued)(const struct request *request);
    // Gives the work up, so that it never resumes the request. Returns false if it is too late.
    bool (*withdraw)(struct request *request);
    // Optional. Frees `wait_state` when the request ends.
    void (*release)(struct request *request);
};

struct request {
    struct http *http;
    struct services *services;
    struct MHD_Connection *connection;
    uint64_t arrived;          // by uv_hrtime
    const struct route *route; // or NULL
    char id[ID_BYTES];
    char allow[64];    // for a 405
    json_t *query;     // an object of strings
    bool cross_origin; // from a page of another, allowed origin

    struct joined_headers joined_headers;
    char *authority; // of a target in absolute form, or NULL
    bool is_head;
    bool has_bad_headers; // so the body's length is in doubt

    uint64_t body_size; // so far
    struct bytes body;
    int spool; // or -1

    bool refused, received, handled, suspended, answered;
    bool takes_interim; // its client understands 1xx answers
    bool departed;      // its client left while it waited
    struct admitted admitted;
    struct request_summary summary;
    const char *cache_result; // for the log: "hit", "miss" or NULL

    const struct request_wait *wait; // or NULL
    void *wait_state;
    // These three serve request_defer.
    struct task task;
    struct pool *pool;
    bool (*work)(struct request *request);

    // The answer: the response if there is one, else the problem.
    unsigned status;
    struct MHD_Response *response;
    struct problem problem;
};

// For handlers.

// Returns the header's value, with repeated lines joined, or NULL if it is absent. The value lasts
// as long as the request.
const char *request_header(const struct request *request, const char *name);

// Adds an unescaped parameter, whose value may be NULL, to an object like a request's query.
bool query_add(json_t *query, const char *key, const char *value, struct problem *problem);

// Runs `work` on a pool, and then sends the reply that it made, or its problem if it returns false.
// If the route writes, a success is announced to the catalog's watchers. Always returns true.
bool request_defer(struct request *request, enum pool_kind pool,
                   bool (*work)(struct request *request));

// Suspends the request once its handler returns. The work that `wait` describes makes the reply,
// and then calls http_resume.
void request_await(struct request *request, const struct request_wait *wait, void *state);

// For timeouts.c, while the request is suspended.

// Whether it waits behind other work.
bool request_is_queued(const struct request *request);
// Drops its work and answers with the problem, or closes the connection if that is NULL. Returns
// false and changes nothing if a worker is using the request, so an upload that has begun finishes.
bool request_withdraw(struct request *request, const struct problem *problem);

// For http.c, in this order.

struct request *request_create(struct http *http, struct MHD_Connection *connection,
                               const char *method, const char *target);
// Whether to answer without reading the body, which ends the connection.
bool request_is_refused_early(const struct request *request);
// False once a refused body is too long to wait for.
bool request_take(struct request *request, const char *data, size_t size);
// Whether the answer is there already.
bool request_handle(struct request *request);
enum MHD_Result request_send(struct request *request);
void request_destroy(struct request *request);

#endif
