#include "server/stream/frame.h"

#include "protocol/json_text.h"
#include "server/stream/adaptive_quality.h"

#include <stdlib.h>

static struct picture_params picture_choose(const struct shot *shot)
{
    const struct state *state = shot->state;
    struct picture_params params = state->plan.request->picture;
    params.hurry = !shot->facts.final;
    if (shot->recipe.refining)
        return params;
    int quality = pace_step(shot->recipe.step)->quality;
    bool reduced = shot->recipe.step > STEP_PLAIN;
    if (!params.quality || (reduced && params.quality > quality))
        params.quality = quality;
    if (!reduced)
        return params;
    params.lossless = false;
    // A grid's spare cells are transparent.
    bool opaque =
        state_scene(state)->background != BACKGROUND_TRANSPARENT && params.layout == PICTURE_ROW;
    if (opaque && !json_given(state->document, "format"))
        params.format = PICTURE_JPEG;
    return params;
}

void shot_develop(struct shot *shot, struct average *average)
{
    uint64_t began = uv_hrtime();
    struct frame *frame = &shot->frame;
    struct frame_facts *facts = &shot->facts;
    if (shot->recipe.refining && shot->recipe.jitter_count > 1) {
        if (!average_add(average, frame->rgba, state_pixels(shot->state))) {
            problem_no_memory(&shot->problem);
            return;
        }
        if (shot->shown)
            average_read(average, frame->rgba);
    }
    struct picture_params params = picture_choose(shot);
    struct failure failure = {0};
    if (shot->shown && (!picture_measure(frame, &params, &facts->width, &facts->height, &failure) ||
                        !picture_encode(frame, &params, &shot->picture, &failure)))
        problem_from_failure(&shot->problem, &failure);
    facts->seq = shot->state->seq;
    facts->format = params.format;
    facts->strands_drawn = frame->strands_drawn;
    facts->encode_ms = (double)(uv_hrtime() - began) / 1e6;
}

void shot_clear(struct shot *shot)
{
    state_assign(&shot->state, NULL);
    free(shot->frame.rgba);
    bytes_clear(&shot->picture);
    *shot = (struct shot){0};
}
