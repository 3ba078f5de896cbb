#include "protocol/headers.h"
#include "protocol/pose_fields.h"
#include "server/routes/components.h"
#include "server/routes/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// A picture request, and the HTTP request that waits for it.
struct pending_picture {
    struct request *request;
    struct picture_request wanted;
};

static struct picture_request *wanted_by(const struct request *request)
{
    return &((struct pending_picture *)request->wait_state)->wanted;
}

static bool pending_is_queued(const struct request *request)
{
    return picture_request_is_queued(wanted_by(request));
}

static bool pending_withdraw(struct request *request)
{
    return picture_request_withdraw(wanted_by(request));
}

static void pending_release(struct request *request)
{
    picture_request_clear(wanted_by(request));
    free(request->wait_state);
}

// Takes over the document of `wanted`, even if it fails.
static bool picture_await(struct request *request, struct picture_request *wanted)
{
    static const struct request_wait wait = {pending_is_queued, pending_withdraw, pending_release};
    struct pending_picture *pending = malloc(sizeof *pending);
    if (!pending) {
        picture_request_clear(wanted);
        return problem_no_memory(&request->problem);
    }
    *pending = (struct pending_picture){request, *wanted};
    pending->wanted.format = accept_choose(request_header(request, "Accept"));
    request_await(request, &wait, pending);
    picture_request_submit(&components_of(request)->pictures, &pending->wanted);
    return true;
}

static bool timing_reply(struct request *request)
{
    const struct picture_timing *timing = &wanted_by(request)->timing;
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

static bool picture_reply(struct request *request)
{
    const struct encoded_picture *picture = wanted_by(request)->picture;
    if (!picture) {
        request->problem = wanted_by(request)->problem;
        return false;
    }
    request->cache_result = wanted_by(request)->cached ? "hit" : "miss";
    char strands[24];
    snprintf(strands, sizeof strands, "%" PRIu64, picture->strands_drawn);
    return reply_bytes(request, MHD_HTTP_OK, picture->content_type,
                       (struct span){picture->body.data, picture->body.size}) &&
           timing_reply(request) && reply_header(request, "Groomd-Strands-Drawn", strands) &&
           reply_header(request, "Groomd-Cache", request->cache_result);
}

static void render_done(struct picture_request *wanted)
{
    struct request *request = CONTAINER_OF(wanted, struct pending_picture, wanted)->request;
    picture_reply(request);
    http_resume(request);
}

bool render_handle(struct request *request)
{
    if (!empty_query_parse(request->query, &request->problem))
        return false;
    struct picture_request wanted = {.text = bytes_span(&request->body), .done = render_done};
    return picture_await(request, &wanted);
}

// The client sent a URL and not a scene, so a problem names a parameter and no JSON pointer.
static void parameter_blame(struct problem *problem, enum collection collection)
{
    bool is_mesh = collection == COLLECTION_MESHES;
    const char *const places[][2] = {
        {"/meshes/0/hide", "hide"},
        {"/meshes/0/", is_mesh ? "" : "mesh"},
        {"/meshes", "mesh"},
        {"/grooms/0/on", is_mesh ? "" : "mesh"},
        {"/grooms", is_mesh ? "hair" : ""},
        {"/environment", "environment"},
    };
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        if (strncmp(problem->pointer, places[i][0], strlen(places[i][0])) == 0) {
            snprintf(problem->parameter, sizeof problem->parameter, "%s", places[i][1]);
            break;
        }
    }
    const char *posing = pose_parameter_at(problem->pointer);
    if (posing)
        snprintf(problem->parameter, sizeof problem->parameter, "%s", posing);
    problem->pointer[0] = '\0';
}

static void thumbnail_done(struct picture_request *wanted)
{
    struct request *request = CONTAINER_OF(wanted, struct pending_picture, wanted)->request;
    uint64_t size = wanted->unmodified_size ? wanted->unmodified_size : MHD_SIZE_UNKNOWN;
    // "no-cache" lets a browser keep the picture, but makes it ask each time: no edit is missed.
    bool ok = (wanted->not_modified ? reply_not_modified(request, size) : picture_reply(request)) &&
              reply_header(request, "ETag", wanted->etag) &&
              reply_header(request, "Cache-Control", "no-cache") &&
              (json_given(request->query, "format") || reply_header(request, "Vary", "Accept"));
    if (!ok)
        parameter_blame(&request->problem, request->route->collection);
    http_resume(request);
}

bool thumbnail_handle(struct request *request)
{
    struct picture_request wanted = {
        .document = thumbnail_query_parse(request->query, request->route->collection, request->id,
                                          &request->services->limits, &request->problem),
        .if_none_match = request_header(request, "If-None-Match"),
        .done = thumbnail_done,
    };
    return wanted.document && picture_await(request, &wanted);
}
