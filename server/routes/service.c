#include "pipeline/builtin/builtin.h"
#include "server/access/access.h"
#include "server/http/request.h"

static const uint8_t openapi_text[] = {
#include "protocol/openapi.json.bytes"
};

static json_t *rigs_to_json(void)
{
    json_t *names = json_array();
    for (size_t i = 0; light_rig_at(i); i++) {
        if (json_array_append_new(names, json_string(light_rig_at(i)->name)) != 0) {
            json_decref(names);
            return NULL;
        }
    }
    return names;
}

#define COUNT(name, value) name, (json_int_t)(value)

static json_t *usage_to_json(const struct server *server)
{
    const struct renderer_info *renderer = scheduler_renderer(server->scheduler);
    const struct still_cache *cache = &server->orders.cache;
    struct asset_cache_info host = asset_cache_describe(server->catalog.assets);
    json_t *device_json = json_pack(
        "{s:I, s:I, s:I, s:I, s:I, s:I}", COUNT("bytes", renderer->memory_used),
        COUNT("max_bytes", renderer->memory_budget), COUNT("assets", renderer->resident_assets),
        COUNT("loads", renderer->asset_uploads), COUNT("evictions", renderer->evictions),
        COUNT("shadow_maps_built", renderer->shadow_maps_built));
    json_t *host_json = json_pack("{s:I, s:I, s:I, s:I}", COUNT("bytes", host.bytes),
                                  COUNT("max_bytes", server->options.host_bytes),
                                  COUNT("assets", host.assets), COUNT("loads", host.loads));
    json_t *cache_json =
        json_pack("{s:I, s:I, s:I, s:I, s:I}", COUNT("bytes", cache->entries.bytes),
                  COUNT("max_bytes", cache->max_bytes), COUNT("pictures", cache->entries.count),
                  COUNT("hits", cache->hits), COUNT("misses", cache->misses));
    return json_pack("{s:I, s:I, s:o, s:o, s:o, s:o}",
                     COUNT("renders", scheduler_frames_drawn(server->scheduler)),
                     COUNT("queued", server->orders.job_count), "device", device_json, "host",
                     host_json, "cache", cache_json, "streams",
                     stream_counters_to_json(&server->streams.counters));
}

bool info_handle(struct request *request)
{
    const struct server *server = request->server;
    const struct renderer_info *renderer = scheduler_renderer(server->scheduler);
    json_t *limits = limits_to_json(&server->options.limits);
    if (json_object_set_new(limits, "queue", json_integer((json_int_t)server->options.queue)) !=
        0) {
        json_decref(limits);
        return problem_no_memory(&request->problem);
    }
    json_t *device =
        json_pack("{s:o, s:s, s:o, s:I}", "name", json_text_mend(renderer->device), "type",
                  renderer->device_type, "driver", json_text_mend(renderer->driver),
                  COUNT("subgroup_size", renderer->subgroup_size));
    const struct token *token = access_token(request);
    return reply_json(
        request, MHD_HTTP_OK,
        json_pack("{s:s, s:s, s:s, s:o, s:s, s:o, s:o, s:o}", "version", PACKAGE_VERSION, "access",
                  token && !token->writes ? "read-only" : "read-write", "build",
                  server->catalog.build.text, "device", device, "rasterizer", renderer->rasterizer,
                  "rigs", rigs_to_json(), "limits", limits, "usage", usage_to_json(server)));
}

bool health_handle(struct request *request)
{
    return health_check(request->server, &request->problem) &&
           reply_json(request, MHD_HTTP_OK, json_pack("{s:s}", "status", "ok"));
}

bool readiness_handle(struct request *request)
{
    if (request->server->draining)
        return problem_set(&request->problem, PROBLEM_SHUTTING_DOWN, "the server is shutting down");
    if (!request->server->ready)
        return problem_set(&request->problem, PROBLEM_NOT_READY, "the renderer is warming up");
    return health_handle(request);
}

bool openapi_handle(struct request *request)
{
    return reply_bytes(request, MHD_HTTP_OK, "application/json",
                       (struct span){openapi_text, sizeof openapi_text});
}
