// What a route is, and how a request finds its own in a table that ends with a NULL path.
#ifndef GROOMD_SERVER_HTTP_ROUTER_H
#define GROOMD_SERVER_HTTP_ROUTER_H

#include "protocol/record.h"

struct request;

enum body_kind {
    BODY_NONE,     // any is thrown away
    BODY_SCENE,    // in memory
    BODY_DOCUMENT, // in memory
    BODY_FILE,     // in a spool file
};

struct route {
    const char *method; // GET answers HEAD too
    const char *path;   // "{id}" stands for an asset's id
    // Runs on the loop once the whole body has arrived. It either sets the request's problem and
    // returns false, or calls a reply_* function, request_defer or request_await.
    bool (*handle)(struct request *request);
    enum collection collection;
    enum body_kind body;
    bool writes;   // changes the asset, so a built-in id is refused
    bool probe;    // answers while the server drains, or is full
    bool open;     // needs no token
    bool signable; // takes a signed URL in place of a token
    // Optional. Refuses a request by its URL, before the body is sent.
    bool (*check)(struct request *request);
};

// Sets the request's route and id, or its problem and the methods that its path allows.
bool route_find(const struct route *routes, struct request *request, const char *method,
                const char *path);

bool route_is_signable(const struct route *routes, const char *path);

#endif
