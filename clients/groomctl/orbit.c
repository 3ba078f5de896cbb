#include "clients/groomctl/orbit.h"

#include "clients/groomctl/channel.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

// A message's seq is its step. Step 0 is the scene, whose frame includes loading and is not timed.
struct viewer {
    struct channel channel; // must be the first member
    struct orbit *orbit;
    struct viewer *driver; // itself, or the one that it watches
    long sent, seen;
    double *sent_at;
};

struct orbit {
    const struct orbit_params *params;
    const struct report *report;
    struct viewer *viewers;
    double began, heard;
    double *latencies;
    struct orbit_result *result;
};

static double now_ms(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

static enum status picture_record(const struct orbit *orbit, const uint8_t *picture, size_t size)
{
    const WebPMuxFrameInfo info = {.bitstream = {picture, size},
                                   .duration = (int)orbit->params->frame_ms,
                                   .id = WEBP_CHUNK_ANMF,
                                   .blend_method = WEBP_MUX_NO_BLEND};
    if (WebPMuxPushFrame(orbit->params->recording, &info, true) == WEBP_MUX_OK)
        return STATUS_OK;
    return report_error(orbit->report, STATUS_FAILED, "a frame could not be recorded as WebP");
}

static enum status frame_take(struct channel *channel, const json_t *message,
                              const uint8_t *picture, size_t size)
{
    struct viewer *viewer = (struct viewer *)channel, *driver = viewer->driver;
    struct orbit *orbit = viewer->orbit;
    struct orbit_result *result = orbit->result;
    const json_t *seq =
        json_object_get(message, orbit->params->room && viewer == driver ? "own_seq" : "seq");
    long step = json_is_integer(seq) ? (long)json_integer_value(seq) : -1;
    orbit->heard = now_ms();
    if (step <= viewer->seen || step > driver->sent) {
        // Another client in the room may have sent the last change, so the final frame may not
        // carry our seq.
        if (driver->seen == driver->sent && json_is_true(json_object_get(message, "final")))
            viewer->seen = driver->seen;
        return STATUS_OK;
    }
    viewer->seen = step;
    if (step == 0)
        return STATUS_OK;
    orbit->latencies[result->frames++] = orbit->heard - driver->sent_at[step];
    result->seconds = (orbit->heard - orbit->began) / 1e3;
    result->render_ms += json_number_value(json_object_get(message, "render_ms"));
    result->encode_ms += json_number_value(json_object_get(message, "encode_ms"));
    result->width += json_number_value(json_object_get(message, "width"));
    result->bytes += (double)size;
    return orbit->params->recording && viewer == orbit->viewers
               ? picture_record(orbit, picture, size)
               : STATUS_OK;
}

// The clients stand evenly around the circle.
static enum status step_send(struct viewer *viewer)
{
    const struct orbit_params *params = viewer->orbit->params;
    double turns = (double)(viewer - viewer->orbit->viewers) / (double)params->clients +
                   (double)viewer->sent / (double)params->steps;
    viewer->sent_at[++viewer->sent] = viewer->orbit->heard = now_ms();
    return channel_send(&viewer->channel,
                        json_pack("{s:s, s:I, s:{s:{s:f}}}", "type", "update", "seq",
                                  (json_int_t)viewer->sent, "patch", "camera", "yaw", 360 * turns));
}

static enum status viewer_start(struct viewer *viewer, const struct client *client)
{
    const struct orbit_params *params = viewer->orbit->params;
    struct channel *channel = &viewer->channel;
    enum status status = channel_open(channel, client, params->room);
    if (status != STATUS_OK || viewer->driver != viewer)
        return status;
    if (!(viewer->sent_at = calloc(params->steps + 1, sizeof *viewer->sent_at)))
        return report_no_memory(client->report);
    if (params->target_ms >= 0)
        status = channel_send(channel, json_pack("{s:s, s:I}", "type", "settings", "target_ms",
                                                 (json_int_t)params->target_ms));
    return status != STATUS_OK ? status
                               : channel_send(channel, json_pack("{s:s, s:i, s:O}", "type", "scene",
                                                                 "seq", 0, "scene", params->scene));
}

static bool all_have_seen(const struct orbit *orbit, long step)
{
    for (long i = 0; i < orbit->params->clients; i++) {
        if (orbit->viewers[i].seen < step)
            return false;
    }
    return true;
}

// When the viewer's next update is to be sent, as things stand.
static double step_due(const struct viewer *viewer)
{
    const struct orbit *orbit = viewer->orbit;
    if (orbit->began == 0 || viewer->driver != viewer || viewer->sent == orbit->params->steps)
        return INFINITY;
    if (orbit->params->rate)
        return orbit->began + 1e3 * (double)viewer->sent / (double)orbit->params->rate;
    return viewer->seen == viewer->sent ? 0 : INFINITY;
}

static enum status orbit_drive(struct orbit *orbit, struct pollfd *sockets, long timeout_ms)
{
    long count = orbit->params->clients;
    orbit->heard = now_ms();
    while (!all_have_seen(orbit, orbit->params->steps)) {
        if (orbit->began == 0 && all_have_seen(orbit, 0))
            orbit->began = now_ms();
        double wake = timeout_ms ? orbit->heard + (double)timeout_ms : INFINITY;
        if (now_ms() > wake)
            return report_error(orbit->report, STATUS_UNREACHABLE, "no frame came in time");
        enum status status = STATUS_OK;
        for (long i = 0; i < count && status == STATUS_OK; i++) {
            if (step_due(&orbit->viewers[i]) <= now_ms())
                status = step_send(&orbit->viewers[i]);
            wake = fmin(wake, step_due(&orbit->viewers[i]));
            sockets[i] = channel_pollfd(&orbit->viewers[i].channel);
        }
        if (status == STATUS_OK)
            poll(sockets, count, (int)ceil(fmax(0, fmin(wake - now_ms(), 1000))));
        // TLS may hold input that poll cannot see, so every channel is tried.
        for (long i = 0; i < count && status == STATUS_OK; i++)
            status = channel_exchange(&orbit->viewers[i].channel);
        if (status != STATUS_OK)
            return status;
    }
    return STATUS_OK;
}

static int number_compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

enum status orbit_run(const struct client *client, const struct orbit_params *params,
                      struct orbit_result *result)
{
    *result = (struct orbit_result){0};
    struct orbit orbit = {
        .params = params,
        .report = client->report,
        .viewers = calloc(params->clients, sizeof *orbit.viewers),
        .latencies = calloc(params->clients * params->steps, sizeof *orbit.latencies),
        .result = result,
    };
    struct pollfd *sockets = calloc(params->clients, sizeof *sockets);
    enum status status = STATUS_OK;
    if (!orbit.viewers || !orbit.latencies || !sockets) {
        status = report_no_memory(client->report);
        goto done;
    }
    for (long i = 0; i < params->clients && status == STATUS_OK; i++) {
        orbit.viewers[i] = (struct viewer){.channel.take = frame_take,
                                           .orbit = &orbit,
                                           .driver = &orbit.viewers[params->room ? 0 : i],
                                           .seen = -1};
        status = viewer_start(&orbit.viewers[i], client);
    }
    if (status == STATUS_OK)
        status = orbit_drive(&orbit, sockets, client->timeout_ms);
    qsort(orbit.latencies, result->frames, sizeof *orbit.latencies, number_compare);
    result->median_latency_ms = orbit.latencies[result->frames / 2];
    result->p95_latency_ms = orbit.latencies[result->frames * 95 / 100];
    for (long i = 0; i < params->clients; i++) {
        channel_close(&orbit.viewers[i].channel);
        free(orbit.viewers[i].sent_at);
    }
done:
    free(orbit.viewers);
    free(orbit.latencies);
    free(sockets);
    return status;
}
