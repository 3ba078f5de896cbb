#include "server/observe/metrics.h"

#include "server/http/router.h"

#include <inttypes.h>

static const double bounds[HISTOGRAM_BOUNDS] = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25,
                                                0.5,   1,      2.5,   5,    10,    25,   60};

static const char *const stage_names[TIMED_COUNT] = {
    [STAGE_SHADOWS] = "shadows", [STAGE_MESHES] = "meshes", [STAGE_LOD] = "lod",
    [STAGE_STRANDS] = "strands", [STAGE_SHADE] = "shade",   [STAGE_FILTER] = "filter",
    [TIMED_QUEUE] = "queue",     [TIMED_ENCODE] = "encode",
};

static void histogram_add(struct histogram *histogram, double seconds)
{
    size_t bucket = 0;
    while (bucket < HISTOGRAM_BOUNDS && seconds > bounds[bucket])
        bucket++;
    histogram->counts[bucket]++;
    histogram->sum += seconds;
}

void metrics_count_request(struct metrics *metrics, const struct route *route, unsigned status,
                           double seconds)
{
    size_t index = 0;
    while (index < metrics->route_count && metrics->routes[index].route != route)
        index++;
    if (index == METRICS_MAX_ROUTES)
        return;
    metrics->route_count += index == metrics->route_count;
    struct route_metrics *own = &metrics->routes[index];
    own->route = route;
    if (status != 101) // a stream lasts as long as its client likes
        histogram_add(&own->duration, seconds);
    for (size_t i = 0; i < METRICS_MAX_STATUSES; i++) {
        if (own->answers[i].status == status || !own->answers[i].status) {
            own->answers[i].status = status;
            own->answers[i].count++;
            return;
        }
    }
}

void metrics_count_picture(struct metrics *metrics, const struct picture_timing *timing)
{
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        histogram_add(&metrics->stages[stage], timing->stages[stage] / 1000);
    histogram_add(&metrics->stages[TIMED_QUEUE], timing->queue / 1000);
    histogram_add(&metrics->stages[TIMED_ENCODE], timing->encode / 1000);
}

void metric_begin(FILE *out, const char *name, const char *type, const char *help)
{
    fprintf(out, "# HELP groomd_%s %s\n# TYPE groomd_%s %s\n", name, help, name, type);
}

static void histogram_write(FILE *out, const char *name, const char *labels,
                            const struct histogram *histogram)
{
    uint64_t count = 0;
    for (size_t i = 0; i < HISTOGRAM_BOUNDS; i++) {
        count += histogram->counts[i];
        fprintf(out, "groomd_%s_bucket{%s,le=\"%g\"} %" PRIu64 "\n", name, labels, bounds[i],
                count);
    }
    count += histogram->counts[HISTOGRAM_BOUNDS];
    fprintf(out, "groomd_%s_bucket{%s,le=\"+Inf\"} %" PRIu64 "\n", name, labels, count);
    fprintf(out, "groomd_%s_sum{%s} %.6f\n", name, labels, histogram->sum);
    fprintf(out, "groomd_%s_count{%s} %" PRIu64 "\n", name, labels, count);
}

enum { LABELS_BYTES = 128 };

static const char *route_labels(const struct route *route, char labels[LABELS_BYTES])
{
    snprintf(labels, LABELS_BYTES, "method=\"%s\",route=\"%s\"", route ? route->method : "other",
             route ? route->path : "other");
    return labels;
}

void metrics_write(const struct metrics *metrics, FILE *out)
{
    const struct route_metrics *end = metrics->routes + metrics->route_count;
    char labels[LABELS_BYTES];
    metric_begin(out, "requests_total", "counter",
                 "Requests that have ended. Status 499 means that the client left.");
    for (const struct route_metrics *own = metrics->routes; own < end; own++) {
        for (size_t i = 0; i < METRICS_MAX_STATUSES && own->answers[i].status; i++)
            fprintf(out, "groomd_requests_total{%s,status=\"%u\"} %" PRIu64 "\n",
                    route_labels(own->route, labels), own->answers[i].status,
                    own->answers[i].count);
    }
    metric_begin(out, "request_duration_seconds", "histogram",
                 "From a request's headers to the end of its answer.");
    for (const struct route_metrics *own = metrics->routes; own < end; own++)
        histogram_write(out, "request_duration_seconds", route_labels(own->route, labels),
                        &own->duration);
    metric_begin(out, "stage_duration_seconds", "histogram",
                 "Each stage of the pictures that were drawn for requests.");
    for (int stage = 0; stage < TIMED_COUNT; stage++) {
        snprintf(labels, sizeof labels, "stage=\"%s\"", stage_names[stage]);
        histogram_write(out, "stage_duration_seconds", labels, &metrics->stages[stage]);
    }
}
