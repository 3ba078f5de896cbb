#include "protocol/headers.h"
#include "server/http/http.h"
#include "server/http/request.h"

#include <inttypes.h>
#include <string.h>

static bool timing_reply(struct request *request)
{
    const struct order_timing *timing = &request->order.timing;
    const double *stages = timing->stages;
    char text[400];
    snprintf(text, sizeof text,
             "queue;dur=%.2f, shadows;dur=%.2f, meshes;dur=%.2f, lod;dur=%.2f, strands;dur=%.2f, "
             "shade;dur=%.2f, filter;dur=%.2f, encode;dur=%.2f, total;dur=%.2f",
             timing->queue, stages[STAGE_SHADOWS], stages[STAGE_MESHES], stages[STAGE_LOD],
             stages[STAGE_STRANDS], stages[STAGE_SHADE], stages[STAGE_FILTER], timing->encode,
             (double)(uv_hrtime() - request->arrived) / 1e6);
    return reply_header(request, "Server-Timing", text);
}

static bool still_reply(struct request *request)
{
    const struct still *still = request->order.still;
    if (!still) {
        request->problem = request->order.problem;
        return false;
    }
    char strands[24];
    snprintf(strands, sizeof strands, "%" PRIu64, still->strands_drawn);
    return reply_bytes(request, MHD_HTTP_OK, still->content_type,
                       (struct span){still->body.data, still->body.size}) &&
           timing_reply(request) && reply_header(request, "Groomd-Strands-Drawn", strands) &&
           reply_header(request, "Groomd-Cache", request->order.cached ? "hit" : "miss");
}

static void render_done(struct order *order)
{
    struct request *request = CONTAINER_OF(order, struct request, order);
    still_reply(request);
    http_resume(request);
}

bool render_handle(struct request *request)
{
    if (!empty_query_parse(request->query, &request->problem))
        return false;
    request->order = (struct order){
        .text = {request->body.data, request->body.size},
        .format = accept_choose(request_header(request, "Accept")),
        .done = render_done,
    };
    order_submit(request->server, &request->order);
    return true;
}

static void thumbnail_done(struct order *order)
{
    struct request *request = CONTAINER_OF(order, struct request, order);
    // "no-cache" lets a browser keep the picture, but makes it ask each time: no edit is missed.
    bool ok = (order->not_modified ? reply_empty(request, MHD_HTTP_NOT_MODIFIED)
                                   : still_reply(request)) &&
              reply_header(request, "ETag", order->etag) &&
              reply_header(request, "Cache-Control", "no-cache") &&
              (json_given(request->query, "format") || reply_header(request, "Vary", "Accept"));
    // The client never saw the scene.
    if (!ok && strncmp(request->problem.pointer, "/meshes", strlen("/meshes")) == 0)
        snprintf(request->problem.parameter, sizeof request->problem.parameter, "mesh");
    request->problem.pointer[0] = '\0';
    http_resume(request);
}

bool thumbnail_handle(struct request *request)
{
    request->order = (struct order){
        .document = thumbnail_query_parse(request->query, request->id,
                                          &request->server->options.limits, &request->problem),
        .format = accept_choose(request_header(request, "Accept")),
        .if_none_match = request_header(request, "If-None-Match"),
        .done = thumbnail_done,
    };
    if (!request->order.document)
        return false;
    order_submit(request->server, &request->order);
    return true;
}
