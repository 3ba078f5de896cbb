// GET /metrics
#include "server/http/request.h"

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

static void load_write(FILE *out, const struct server *server)
{
    struct scheduler_status status = scheduler_status(server->scheduler);
    struct problem problem;
    bool healthy = health_check(server, &problem);
    const struct sample samples[] = {
        SAMPLE("healthy", healthy, "1 while /healthz answers 200."),
        SAMPLE("ready", healthy && server->ready && !server->draining, "1 while /readyz does."),
        SAMPLE("queue_pictures", server->orders.job_count, "Pictures waiting or under way."),
        SAMPLE("queue_max_pictures", server->options.queue, "The limit on them."),
        SAMPLE("renders_total", scheduler_frames_drawn(server->scheduler), "Scenes drawn."),
        SAMPLE("render_seconds_total", status.busy_seconds, "The render thread's time at work."),
        SAMPLE("drawing_seconds", status.drawing_seconds, "The age of the draw under way."),
        SAMPLE("device_losses_total", status.devices_lost, "Times that the device was lost."),
        SAMPLE("connections", server->patrol.peer_count, "Open connections, streams included."),
        SAMPLE("requests_in_flight", server->shares.requests,
               "Requests and streams, but no probes."),
        SAMPLE("upload_bytes_in_flight", server->shares.upload_bytes, "Of the upload budget."),
        SAMPLE("exports_in_flight", server->shares.exports, "Exports being made or sent."),
        SAMPLE("log_lines_dropped_total", server->metrics.log_lines_dropped,
               "Request lines for which standard error had no room."),
        {0},
    };
    samples_write(out, samples);
}

static void memory_write(FILE *out, const struct server *server)
{
    const struct renderer_info *device = scheduler_renderer(server->scheduler);
    const struct still_cache *cache = &server->orders.cache;
    struct asset_cache_info host = asset_cache_describe(server->catalog.assets);
    const struct sample samples[] = {
        SAMPLE("cache_bytes", cache->entries.bytes, "Finished pictures in memory."),
        SAMPLE("cache_max_bytes", cache->max_bytes, "The limit on them."),
        SAMPLE("cache_pictures", cache->entries.count, "Their number."),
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
        SAMPLE("host_max_bytes", server->options.host_bytes, "The limit on them."),
        SAMPLE("host_assets", host.assets, "Their number."),
        SAMPLE("host_loads_total", host.loads, "Assets loaded into host memory."),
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
    const struct server *server = request->server;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return problem_no_memory(&request->problem);
    metric_begin(out, "build_info", "gauge", "Always 1.");
    fprintf(out, "groomd_build_info{version=\"%s\",build=\"%s\",rasterizer=\"%s\"} 1\n",
            PACKAGE_VERSION, server->catalog.build.text,
            scheduler_renderer(server->scheduler)->rasterizer);
    load_write(out, server);
    memory_write(out, server);
    streams_write(out, &server->streams.counters);
    metrics_write(&server->metrics, out);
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
