// GET /metrics
#include "server/routes/components.h"
#include "server/routes/table.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct sample {
    const char *name; // a counter's ends in _total
    double value;
    const char *help;
};

static void samples_write(FILE *out, const struct sample *samples)
{
    for (; samples->name; samples++) {
        metric_begin(out, samples->name, strstr(samples->name, "_total") ? "counter" : "gauge",
                     samples->help);
        fprintf(out, "groomd_%s %.15g\n", samples->name, samples->value);
    }
}

#define SAMPLE(name, value, help)                                                                  \
    {                                                                                              \
        name, (double)(value), help                                                                \
    }

static void load_write(FILE *out, const struct components *parts)
{
    struct scheduler_status status = scheduler_status(parts->services.scheduler);
    struct problem problem;
    bool healthy = health_check(&parts->services, &problem);
    const struct sample samples[] = {
        SAMPLE("healthy", healthy, "1 while /healthz answers 200."),
        SAMPLE("ready", healthy && parts->ready && !parts->services.draining,
               "1 while /readyz does."),
        SAMPLE("queue_pictures", parts->pictures.jobs.count, "Pictures waiting or under way."),
        SAMPLE("queue_max_pictures", parts->pictures.max_jobs, "The limit on them."),
        SAMPLE("renders_total", scheduler_frames_drawn(parts->services.scheduler), "Scenes drawn."),
        SAMPLE("render_seconds_total", status.busy_seconds, "The render thread's time at work."),
        SAMPLE("drawing_seconds", status.drawing_seconds, "The age of the draw under way."),
        SAMPLE("device_losses_total", status.devices_lost, "Times that the device was lost."),
        SAMPLE("connections", parts->http.timeouts.connections.count,
               "Open connections, streams included."),
        SAMPLE("requests_in_flight", parts->http.admitted.requests,
               "Requests and streams, but no probes."),
        SAMPLE("upload_bytes_in_flight", parts->http.admitted.upload_bytes,
               "Of the upload budget."),
        SAMPLE("exports_in_flight", parts->http.admitted.exports, "Exports being made or sent."),
        SAMPLE("log_lines_dropped_total", parts->metrics.log_lines_dropped,
               "Request lines for which standard error had no room."),
        {0},
    };
    samples_write(out, samples);
}

static void memory_write(FILE *out, const struct components *parts)
{
    const struct renderer_info *device = scheduler_renderer(parts->services.scheduler);
    const struct picture_cache *cache = &parts->pictures.cache;
    struct host_cache_info host = host_cache_describe(parts->services.catalog.assets);
    struct derived_cache_info derived = derived_cache_describe(parts->services.catalog.derived);
    const struct sample samples[] = {
        SAMPLE("cache_bytes", cache->entries.bytes, "Finished pictures in memory."),
        SAMPLE("cache_max_bytes", cache->max_bytes, "The limit on them."),
        SAMPLE("cache_pictures", cache->entries.by_use.count, "Their number."),
        SAMPLE("cache_hits_total", cache->hits, "Pictures served from the cache."),
        SAMPLE("cache_misses_total", cache->misses, "Pictures that were not in it."),
        SAMPLE("device_bytes", device->memory_used, "Device memory in use."),
        SAMPLE("device_max_bytes", device->memory_budget, "The limit on it."),
        SAMPLE("device_assets", device->resident_assets, "Assets resident on the device."),
        SAMPLE("device_loads_total", device->asset_uploads, "Assets copied to the device."),
        SAMPLE("device_evictions_total", device->evictions,
               "Assets that left it for lack of room."),
        SAMPLE("shadow_maps_built_total", device->shadow_maps_built, "Shadow maps drawn."),
        SAMPLE("host_bytes", host.bytes, "Stored assets in host memory."),
        SAMPLE("host_max_bytes", host.max_bytes, "The limit on them."),
        SAMPLE("host_assets", host.assets, "Their number."),
        SAMPLE("host_loads_total", host.loads, "Assets loaded into host memory."),
        SAMPLE("derived_bytes", derived.bytes, "Fits, poses and settled hair in host memory."),
        SAMPLE("derived_max_bytes", derived.max_bytes, "The limit on them."),
        SAMPLE("derived_made_total", derived.made, "How many have been computed."),
        {0},
    };
    samples_write(out, samples);
}

static void streams_write(FILE *out, const struct stream_counters *streams)
{
    const struct sample samples[] = {
        SAMPLE("streams", streams->open, "Open streams."),
        SAMPLE("stream_rooms", streams->rooms, "Named rooms."),
        SAMPLE("streams_opened_total", streams->opened, "Streams opened."),
        SAMPLE("stream_passes_total", streams->passes, "Draws for streams."),
        SAMPLE("stream_frames_total", streams->frames, "Frames sent."),
        SAMPLE("stream_sent_bytes_total", streams->bytes, "Their size."),
        SAMPLE("stream_errors_total", streams->errors, "Error messages sent."),
        SAMPLE("stream_render_seconds_total", (double)streams->render_us / 1e6, "Drawing frames."),
        SAMPLE("stream_encode_seconds_total", (double)streams->encode_us / 1e6, "Encoding them."),
        {0},
    };
    samples_write(out, samples);
}

// Under the names that Prometheus's own libraries use.
static void process_write(FILE *out)
{
    size_t resident;
    if (uv_resident_set_memory(&resident) == 0)
        fprintf(out,
                "# HELP process_resident_memory_bytes Resident memory.\n"
                "# TYPE process_resident_memory_bytes gauge\nprocess_resident_memory_bytes %zu\n",
                resident);
    fprintf(out,
            "# HELP process_cpu_seconds_total User and system time.\n"
            "# TYPE process_cpu_seconds_total counter\nprocess_cpu_seconds_total %.3f\n",
            (double)clock() / CLOCKS_PER_SEC);
    DIR *folder = opendir("/proc/self/fd");
    if (!folder)
        return;
    int count = -3; // the two dots, and the folder's own
    while (readdir(folder))
        count++;
    closedir(folder);
    fprintf(out,
            "# HELP process_open_fds Open file descriptors.\n"
            "# TYPE process_open_fds gauge\nprocess_open_fds %d\n",
            count);
}

bool metrics_handle(struct request *request)
{
    const struct components *parts = components_of(request);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return problem_no_memory(&request->problem);
    metric_begin(out, "build_info", "gauge", "Always 1.");
    fprintf(out, "groomd_build_info{version=\"%s\",build=\"%s\",rasterizer=\"%s\"} 1\n",
            PACKAGE_VERSION, parts->services.catalog.build.text,
            scheduler_renderer(parts->services.scheduler)->rasterizer);
    load_write(out, parts);
    memory_write(out, parts);
    streams_write(out, &parts->streams.counters);
    metrics_write(&parts->metrics, out);
    process_write(out);
    bool complete = !ferror(out);
    complete &= fclose(out) == 0;
    struct MHD_Response *response =
        complete ? MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_COPY) : NULL;
    free(text);
    return reply_response(request, MHD_HTTP_OK, response) &&
           reply_header(request, "Content-Type", "text/plain; version=0.0.4; charset=utf-8") &&
           reply_header(request, "Cache-Control", "no-store");
}
