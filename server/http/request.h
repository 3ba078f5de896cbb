// One HTTP request, from its headers to the end of its answer. It owns everything that hangs on it.
#ifndef GROOMD_SERVER_HTTP_REQUEST_H
#define GROOMD_SERVER_HTTP_REQUEST_H

#include "server/observe/request_log.h"
#include "server/routes/table.h"
#include "server/server.h"

#include <microhttpd.h>

struct request {
    struct server *server;
    struct MHD_Connection *connection;
    uint64_t arrived;          // by uv_hrtime
    const struct route *route; // or NULL
    char id[ID_BYTES];
    char allow[64];    // for a 405
    json_t *query;     // an object of strings
    bool cross_origin; // from a page of another, allowed origin

    uint64_t body_size; // so far
    struct bytes body;
    int spool; // or -1

    bool refused, received, handled, suspended, answered;
    bool takes_interim; // 1xx answers
    bool departed;      // its client left while it waited
    struct share share;
    struct log_entry entry;
    struct order order;
    struct task task;
    struct pool *pool;
    bool (*work)(struct request *request);

    // The answer: the response if there is one, else the problem.
    unsigned status;
    struct MHD_Response *response;
    struct problem problem;
};

// For handlers.

// NULL when it is absent. Call it on the loop; the value lasts as long as the request.
const char *request_header(const struct request *request, const char *name);

// Adds an unescaped parameter, whose value may be NULL, to an object like a request's query.
bool query_add(json_t *query, const char *key, const char *value, struct problem *problem);

// Runs `work` on a pool, and then sends the reply that it made, or its problem if it returns false.
// A success on a route that writes is announced. Always true.
bool request_defer(struct request *request, enum pool_kind pool,
                   bool (*work)(struct request *request));

// Each takes its last argument, which may be NULL for lack of memory, and may be called by `work`.
bool reply_response(struct request *request, unsigned status, struct MHD_Response *response);
bool reply_json(struct request *request, unsigned status, json_t *json);
// These borrow the bytes, which must outlast the request.
bool reply_bytes(struct request *request, unsigned status, const char *content_type,
                 struct span body);
bool reply_empty(struct request *request, unsigned status);
// After one of those.
bool reply_header(struct request *request, const char *name, const char *value);

// For patrol.c, while the request is suspended.

// Whether it waits behind other work.
bool request_is_queued(const struct request *request);
// Drops its work and answers with the problem, or with NULL closes the connection. False, and
// nothing changes, if a worker has the request itself in hand: an upload that has begun is
// finished.
bool request_withdraw(struct request *request, const struct problem *problem);

// For http.c, in this order.

struct request *request_create(struct server *server, struct MHD_Connection *connection,
                               const char *method, const char *path);
// Whether to answer without reading the body, which ends the connection.
bool request_is_refused_early(const struct request *request);
// False once a refused body is too long to wait for.
bool request_take(struct request *request, const char *data, size_t size);
// Whether the answer is there already.
bool request_handle(struct request *request);
enum MHD_Result request_send(struct request *request);
void request_destroy(struct request *request);

#endif
