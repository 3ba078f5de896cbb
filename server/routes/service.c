#include "pipeline/builtin/builtin.h"
#include "server/routes/components.h"
#include "server/routes/table.h"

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

static json_t *skipped_to_json(const struct skipped_devices *skipped)
{
    json_t *devices = json_array();
    for (uint32_t i = 0; i < skipped->count; i++) {
        json_t *device = json_pack("{s:o, s:s}", "name", json_text_mend(skipped->devices[i].name),
                                   "lacks", skipped->devices[i].lack);
        if (json_array_append_new(devices, device) != 0) {
            json_decref(devices);
            return NULL;
        }
    }
    return devices;
}

#define COUNT(name, value) name, (json_int_t)(value)

static json_t *usage_to_json(const struct components *parts)
{
    const struct renderer_info *renderer = scheduler_renderer(parts->services.scheduler);
    const struct picture_cache *cache = &parts->pictures.cache;
    struct host_cache_info host = host_cache_describe(parts->services.catalog.assets);
    json_t *device_json = json_pack(
        "{s:I, s:I, s:I, s:I, s:I, s:I}", COUNT("bytes", renderer->memory_used),
        COUNT("max_bytes", renderer->memory_budget), COUNT("assets", renderer->resident_assets),
        COUNT("loads", renderer->asset_uploads), COUNT("evictions", renderer->evictions),
        COUNT("shadow_maps_built", renderer->shadow_maps_built));
    json_t *host_json = json_pack("{s:I, s:I, s:I, s:I}", COUNT("bytes", host.bytes),
                                  COUNT("max_bytes", host.max_bytes), COUNT("assets", host.assets),
                                  COUNT("loads", host.loads));
    struct derived_cache_info derived = derived_cache_describe(parts->services.catalog.derived);
    json_t *derived_json = json_pack("{s:I, s:I, s:I, s:I}", COUNT("bytes", derived.bytes),
                                     COUNT("max_bytes", derived.max_bytes),
                                     COUNT("values", derived.values), COUNT("made", derived.made));
    json_t *cache_json = json_pack(
        "{s:I, s:I, s:I, s:I, s:I}", COUNT("bytes", cache->entries.bytes),
        COUNT("max_bytes", cache->max_bytes), COUNT("pictures", cache->entries.by_use.count),
        COUNT("hits", cache->hits), COUNT("misses", cache->misses));
    return json_pack("{s:I, s:I, s:o, s:o, s:o, s:o, s:o}",
                     COUNT("renders", scheduler_frames_drawn(parts->services.scheduler)),
                     COUNT("queued", parts->pictures.jobs.count), "device", device_json, "host",
                     host_json, "derived", derived_json, "cache", cache_json, "streams",
                     stream_counters_to_json(&parts->streams.counters));
}

bool info_handle(struct request *request)
{
    const struct components *parts = components_of(request);
    const struct renderer_info *renderer = scheduler_renderer(parts->services.scheduler);
    json_t *limits = limits_to_json(&parts->services.limits);
    if (json_object_set_new(limits, "queue", json_integer((json_int_t)parts->pictures.max_jobs)) !=
        0) {
        json_decref(limits);
        return problem_no_memory(&request->problem);
    }
    json_t *device =
        json_pack("{s:o, s:s, s:o, s:I}", "name", json_text_mend(renderer->device), "type",
                  renderer->device_type, "driver", json_text_mend(renderer->driver),
                  COUNT("subgroup_size", renderer->subgroup_size));
    const struct token *token = access_token(&components_of(request)->access, request);
    return reply_json(
        request, MHD_HTTP_OK,
        json_pack("{s:s, s:s, s:s, s:o, s:o, s:s, s:o, s:o, s:o}", "version", PACKAGE_VERSION,
                  "access", token && !token->writes ? "read-only" : "read-write", "build",
                  parts->services.catalog.build.text, "device", device, "skipped_devices",
                  skipped_to_json(&renderer->skipped), "rasterizer", renderer->rasterizer, "rigs",
                  rigs_to_json(), "limits", limits, "usage", usage_to_json(parts)));
}

bool health_handle(struct request *request)
{
    return health_check(request->services, &request->problem) &&
           reply_json(request, MHD_HTTP_OK, json_pack("{s:s}", "status", "ok"));
}

bool readiness_handle(struct request *request)
{
    if (request->services->draining)
        return problem_set(&request->problem, PROBLEM_SHUTTING_DOWN, "the server is shutting down");
    if (!components_of(request)->ready)
        return problem_set(&request->problem, PROBLEM_NOT_READY, "the renderer is warming up");
    return health_handle(request);
}

bool openapi_handle(struct request *request)
{
    return reply_bytes(request, MHD_HTTP_OK, "application/json",
                       (struct span){openapi_text, sizeof openapi_text});
}
