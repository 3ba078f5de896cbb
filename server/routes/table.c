#include "server/routes/table.h"

#include "server/http/admission.h"

// clang-format off
#define ASSET_ROUTES(path, kind) \
    {"GET",    path,         list_handle,     .collection = (kind)}, \
    {"GET",    path "/{id}", describe_handle, .collection = (kind)}, \
    {"PUT",    path "/{id}", upload_handle,   .collection = (kind), .writes = true, \
                                              .body = BODY_FILE, .check = upload_check}, \
    {"DELETE", path "/{id}", delete_handle,   .collection = (kind), .writes = true}

const struct route route_table[] = {
    {"POST",  "/v1/render",                render_handle,    .body = BODY_SCENE},
    {"GET",   "/v1/grooms/{id}/thumbnail", thumbnail_handle, .collection = COLLECTION_GROOMS,
                                                             .signable = true},
    {"GET",   "/v1/grooms/{id}/export",    export_handle,    .collection = COLLECTION_GROOMS,
                                                             .check = admission_hold_export},
    {"PATCH", "/v1/grooms/{id}",           patch_handle,     .collection = COLLECTION_GROOMS,
                                                             .body = BODY_DOCUMENT, .writes = true},
    {"GET",   "/v1/meshes/{id}/thumbnail", thumbnail_handle, .collection = COLLECTION_MESHES,
                                                             .signable = true},
    {"PATCH", "/v1/meshes/{id}",           patch_handle,     .collection = COLLECTION_MESHES,
                                                             .body = BODY_DOCUMENT, .writes = true},
    ASSET_ROUTES("/v1/grooms", COLLECTION_GROOMS),
    ASSET_ROUTES("/v1/meshes", COLLECTION_MESHES),
    ASSET_ROUTES("/v1/environments", COLLECTION_ENVIRONMENTS),
    {"GET",   "/v1/stream",                stream_handle,    .signable = true},
    {"POST",  "/v1/sign",                  sign_handle,      .body = BODY_SCENE},
    {"GET",   "/v1/info",                  info_handle,      .probe = true},
    {"GET",   "/healthz",                  health_handle,    .open = true, .probe = true},
    {"GET",   "/readyz",                   readiness_handle, .open = true, .probe = true},
    {"GET",   "/metrics",                  metrics_handle,   .probe = true},
    {"GET",   "/openapi.json",             openapi_handle,   .open = true},
    {"GET",   "/",                         viewer_handle,    .open = true},
    {"GET",   "/viewer/{id}",              viewer_handle,    .open = true},
    {0},
};
// clang-format on
