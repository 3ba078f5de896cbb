// The daemon's parts, as the routes see them. The server owns them, and they are for the loop.
#ifndef GROOMD_SERVER_ROUTES_COMPONENTS_H
#define GROOMD_SERVER_ROUTES_COMPONENTS_H

#include "server/access/access.h"
#include "server/http/http.h"
#include "server/http/request.h"
#include "server/observe/health.h"
#include "server/observe/metrics.h"
#include "server/render/picture_queue.h"
#include "server/stream/streams.h"

struct components {
    struct services services;
    struct picture_queue pictures;
    struct http http;
    struct access access;
    struct metrics metrics;
    struct streams streams;
    bool ready; // the first picture has been drawn
};

static inline struct components *components_of(const struct request *request)
{
    return CONTAINER_OF(request->services, struct components, services);
}

#endif
