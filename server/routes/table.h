// The table of routes, and their handlers.
#ifndef GROOMD_SERVER_ROUTES_TABLE_H
#define GROOMD_SERVER_ROUTES_TABLE_H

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
    // On the loop, once the body is there. Returns false with the request's problem. Else it has
    // called a reply_* function or request_defer, or will see to it that http_resume is called.
    bool (*handle)(struct request *request);
    enum collection collection;
    enum body_kind body;
    bool writes;   // changes the asset, which so cannot be a built-in one
    bool probe;    // answers while the server drains, or is full
    bool open;     // needs no token
    bool signable; // takes a signed URL in place of a token
    // Optional. Refuses a request by its URL, before the body is sent.
    bool (*check)(struct request *request);
};

// Sets the request's route and id, or its problem and the methods that its path allows.
bool route_find(struct request *request, const char *method, const char *path);

bool route_is_signable(const char *path);

// access/route_sign.c
bool sign_handle(struct request *request);

// route_pictures.c
bool render_handle(struct request *request);
bool thumbnail_handle(struct request *request);

// route_assets.c
bool list_handle(struct request *request);
bool describe_handle(struct request *request);
bool upload_check(struct request *request);
bool upload_handle(struct request *request);
bool patch_handle(struct request *request);
bool delete_handle(struct request *request);

// route_export.c
bool export_handle(struct request *request);

// stream/handshake.c
bool stream_handle(struct request *request);

// observe/route_metrics.c
bool metrics_handle(struct request *request);

// route_service.c
bool info_handle(struct request *request);
bool health_handle(struct request *request);
bool readiness_handle(struct request *request);
bool openapi_handle(struct request *request);

// route_viewer.c
bool viewer_handle(struct request *request);

#endif
