// The table of routes, and their handlers.
#ifndef GROOMD_SERVER_ROUTES_TABLE_H
#define GROOMD_SERVER_ROUTES_TABLE_H

#include "server/http/router.h"

// The last entry has a NULL path.
extern const struct route route_table[];

// sign.c
bool sign_handle(struct request *request);

// pictures.c
bool render_handle(struct request *request);
bool thumbnail_handle(struct request *request);

// assets.c
bool list_handle(struct request *request);
bool describe_handle(struct request *request);
bool upload_check(struct request *request);
bool upload_handle(struct request *request);
bool patch_handle(struct request *request);
bool delete_handle(struct request *request);

// export.c
bool export_handle(struct request *request);

// stream.c
bool stream_handle(struct request *request);

// metrics.c
bool metrics_handle(struct request *request);

// service.c
bool info_handle(struct request *request);
bool health_handle(struct request *request);
bool readiness_handle(struct request *request);
bool openapi_handle(struct request *request);

// viewer.c
bool viewer_handle(struct request *request);

#endif
