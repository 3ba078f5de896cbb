// The stream command: records an orbit, and reports frame rate and latency.
#include "clients/groomctl/orbit.h"
#include "clients/groomctl/scene.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static enum status counts_parse(const struct invocation *invocation, struct orbit_params *params)
{
    const struct {
        enum option_id id;
        long *value, preset, least, most;
    } counts[] = {
        {OPTION_CLIENTS, &params->clients, 1, 1, 512},
        {OPTION_FRAMES, &params->steps, 24, 1, 100000},
        {OPTION_RATE, &params->rate, 0, 1, 1000},
        {OPTION_TARGET_MS, &params->target_ms, -1, 0, 10000},
        {OPTION_FRAME_MS, &params->frame_ms, 100, 10, 60000},
    };
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        const char *text = invocation->values[counts[i].id];
        char *end = NULL;
        long value = text ? strtol(text, &end, 10) : counts[i].preset;
        if (text && (end == text || *end || value < counts[i].least || value > counts[i].most))
            return report_error(&invocation->report, STATUS_USAGE,
                                "--%s takes a whole number from %ld to %ld, not '%s'",
                                option_specs[counts[i].id].name, counts[i].least, counts[i].most,
                                text);
        *counts[i].value = value;
    }
    return STATUS_OK;
}

static enum status result_print(const struct report *report, const struct orbit_params *params,
                                const struct orbit_result *result, FILE *stream)
{
    double frames = fmax((double)result->frames, 1);
    double rate = frames / (double)params->clients / fmax(result->seconds, 1e-6);
    if (!report->json) {
        fprintf(stream,
                "%ld frames in %.2f s: %.1f a second for %s\n"
                "Latency: %.1f ms median, %.1f ms at the 95th percentile\n"
                "A frame: %.1f ms to render, %.1f ms to encode, %.0f px wide, %.1f kB\n",
                result->frames, result->seconds, rate,
                params->clients > 1 ? "each client" : "the client", result->median_latency_ms,
                result->p95_latency_ms, result->render_ms / frames, result->encode_ms / frames,
                result->width / frames, result->bytes / frames / 1e3);
        return STATUS_OK;
    }
    json_t *json =
        json_pack("{s:I, s:I, s:f, s:f, s:{s:f, s:f}, s:{s:f, s:f, s:f, s:f}}", "clients",
                  (json_int_t)params->clients, "frames", (json_int_t)result->frames, "seconds",
                  result->seconds, "frames_per_second", rate, "latency_ms", "median",
                  result->median_latency_ms, "p95", result->p95_latency_ms, "mean", "render_ms",
                  result->render_ms / frames, "encode_ms", result->encode_ms / frames, "width",
                  result->width / frames, "bytes", result->bytes / frames);
    if (!json)
        return report_no_memory(report);
    report_json(stream, json);
    json_decref(json);
    return STATUS_OK;
}

static enum status recording_begin(const struct invocation *invocation, struct orbit_params *params,
                                   struct output *output)
{
    const struct report *report = &invocation->report;
    const char *path = invocation->values[OPTION_OUTPUT], *extension = strrchr(path, '.');
    if (params->rate || params->target_ms > 0)
        return report_error(report, STATUS_USAGE,
                            "a recording has every frame at full size, so it takes neither --rate "
                            "nor --target-ms");
    if (extension && !strchr(extension, '/') && strcasecmp(extension, ".webp") != 0)
        report_warning("despite its name, the recording will be an animated WebP");
    params->target_ms = 0;
    params->recording = WebPMuxNew();
    if (!params->recording ||
        WebPMuxSetAnimationParams(params->recording, &(WebPMuxAnimParams){0}) != WEBP_MUX_OK)
        return report_no_memory(report);
    return output_open(output, path, report);
}

static enum status recording_write(WebPMux *recording, struct output *output,
                                   const struct report *report)
{
    WebPData file = {0};
    enum status status = STATUS_OK;
    if (WebPMuxAssemble(recording, &file) != WEBP_MUX_OK)
        status = report_error(report, STATUS_FAILED, "the frames make no WebP animation");
    else if (fwrite(file.bytes, 1, file.size, output->stream) < file.size)
        status =
            report_error(report, STATUS_FILE, "cannot write %s: %s", output->name, strerror(errno));
    WebPDataClear(&file);
    return status == STATUS_OK ? output_commit(output, report) : status;
}

static enum status stream_run(struct client *client, const struct invocation *invocation)
{
    const struct report *report = client->report;
    struct orbit_params params = {.room = invocation->values[OPTION_ROOM]};
    struct orbit_result result = {0};
    struct output output = {0};
    enum status status = counts_parse(invocation, &params);
    struct invocation recorded = *invocation;
    recorded.values[OPTION_FORMAT] = invocation->values[OPTION_OUTPUT] ? "webp" : NULL;
    if (status == STATUS_OK && !(params.scene = scene_build(&recorded, false)))
        status = STATUS_USAGE;
    if (status == STATUS_OK && invocation->values[OPTION_OUTPUT])
        status = recording_begin(invocation, &params, &output);
    if (status == STATUS_OK)
        status = orbit_run(client, &params, &result);
    if (status == STATUS_OK && params.recording)
        status = recording_write(params.recording, &output, report);
    if (status == STATUS_OK && (report->json || !report->quiet || !params.recording))
        status = result_print(report, &params, &result, output.stream == stdout ? stderr : stdout);
    output_close(&output);
    WebPMuxDelete(params.recording);
    json_decref(params.scene);
    return status;
}

const struct command stream_command = {
    .name = "stream",
    .operands = "ID[,ID...]",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTIONS_SCENE | OPTION_BIT(OUTPUT) | OPTION_BIT(FRAMES) | OPTION_BIT(FRAME_MS) |
               OPTION_BIT(CLIENTS) | OPTION_BIT(ROOM) | OPTION_BIT(RATE) | OPTION_BIT(TARGET_MS),
    .summary = "orbit a groom over live streams; record it, or time it",
    .details = "Turns once around a groom over a live stream, and reports the frame rate and the\n"
               "latency from an update to its frame. With -o it also records the turn, as an\n"
               "animated WebP.",
    .examples = "  groomctl stream builtin.wavy --frames 60 --frame-ms 50 -o orbit.webp\n"
                "  groomctl stream builtin.wavy --clients 16 --rate 60 --frames 300\n",
    .run = stream_run,
};
