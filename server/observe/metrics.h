// Counts and durations for /metrics. Every label comes from a table of ours, never from a client.
// Call everything here on the loop.
#ifndef GROOMD_SERVER_OBSERVE_METRICS_H
#define GROOMD_SERVER_OBSERVE_METRICS_H

#include "server/render/picture_queue.h"

struct route;

enum { HISTOGRAM_BOUNDS = 15, METRICS_MAX_ROUTES = 48, METRICS_MAX_STATUSES = 24 };
enum { TIMED_QUEUE = STAGE_COUNT, TIMED_ENCODE, TIMED_COUNT }; // after the renderer's stages

struct histogram {
    uint64_t counts[HISTOGRAM_BOUNDS + 1]; // not cumulative
    double sum;
};

struct route_metrics {
    const struct route *route; // NULL for requests that reached none
    struct histogram duration;
    struct {
        unsigned status; // 0 after the last
        uint64_t count;
    } answers[METRICS_MAX_STATUSES];
};

struct metrics {
    struct route_metrics routes[METRICS_MAX_ROUTES];
    size_t route_count;
    struct histogram stages[TIMED_COUNT];
    uint64_t log_lines_dropped;
};

void metrics_count_request(struct metrics *metrics, const struct route *route, unsigned status,
                           double seconds);
void metrics_count_picture(struct metrics *metrics, const struct picture_timing *timing);

// In Prometheus's text format.
void metrics_write(const struct metrics *metrics, FILE *out);
void metric_begin(FILE *out, const char *name, const char *type, const char *help);

#endif
