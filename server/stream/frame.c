#include "server/stream/frame.h"

#include "protocol/json_text.h"
#include "server/stream/adaptive_quality.h"

#include <stdlib.h>

static struct picture_params picture_choose(const struct stream_frame *frame)
{
    const struct scene_version *version = frame->version;
    struct picture_params params = version->resolved.request->picture;
    params.hurry = !frame->facts.final;
    if (frame->settings.refining)
        return params;
    int quality = quality_step(frame->settings.step)->quality;
    bool reduced = frame->settings.step > STEP_PLAIN;
    if (!params.quality || (reduced && params.quality > quality))
        params.quality = quality;
    if (!reduced)
        return params;
    params.lossless = false;
    // A grid's spare cells are transparent.
    bool opaque = version_scene(version)->background != BACKGROUND_TRANSPARENT &&
                  params.layout == PICTURE_ROW;
    if (opaque && !json_given(version->document, "format"))
        params.format = PICTURE_JPEG;
    return params;
}

void stream_frame_encode(struct stream_frame *frame, struct accumulator *accumulator)
{
    uint64_t began = uv_hrtime();
    struct frame *image = &frame->image;
    struct frame_facts *facts = &frame->facts;
    if (frame->settings.refining && frame->settings.jitter_count > 1) {
        if (!accumulator_add(accumulator, image->rgba, version_pixels(frame->version))) {
            problem_no_memory(&frame->problem);
            return;
        }
        if (frame->shown)
            accumulator_read_mean(accumulator, image->rgba);
    }
    struct picture_params params = picture_choose(frame);
    struct failure failure = {0};
    if (frame->shown &&
        (!picture_measure(image, &params, &facts->width, &facts->height, &failure) ||
         !picture_encode(image, &params, &frame->picture, &failure)))
        problem_from_failure(&frame->problem, &failure);
    facts->seq = frame->version->seq;
    facts->moving = frame->version->hair_moves;
    facts->format = params.format;
    facts->strands_drawn = image->strands_drawn;
    facts->encode_ms = (double)(uv_hrtime() - began) / 1e6;
}

void stream_frame_clear(struct stream_frame *frame)
{
    version_assign(&frame->version, NULL);
    free(frame->image.rgba);
    bytes_clear(&frame->picture);
    *frame = (struct stream_frame){0};
}
