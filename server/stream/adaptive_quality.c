#include "server/stream/adaptive_quality.h"

static const struct quality_step steps[] = {
    [STEP_STEADY] = {.size = 1, .lambda = 2.5f, .samples = 4, .quality = 95, .cost = 2.2f},
    [STEP_PLAIN] = {.size = 1, .lambda = 1, .samples = 1, .quality = 85, .cost = 1.2f},
    {.size = 1, .lambda = 0.6f, .samples = 1, .quality = 75, .cost = 1.55f},
    {.size = 0.75f, .lambda = 0.6f, .samples = 1, .quality = 70, .cost = 1.9f},
    {.size = 0.5f, .lambda = 0.6f, .samples = 1, .quality = 70, .cost = 1.25f},
    {.size = 0.5f, .lambda = 0.3f, .samples = 1, .quality = 60, .cost = 1.5f},
    {.size = 0.375f, .lambda = 0.3f, .samples = 1, .quality = 60},
};

// One slow frame may be chance, and the viewer sees a change of size, so a step in either direction
// needs several frames in a row.
enum { LAST_STEP = sizeof steps / sizeof *steps - 1, LATE_FRAMES = 2, EARLY_FRAMES = 8 };
// Costs vary with the scene, so a climb to better quality is a trial. Each failed trial doubles the
// wait for the next, unless the better step should need under half of the target time.
enum { MOST_SETBACKS = 7 };
static const double enough_room = 0.9, ample_room = 0.5;

const struct quality_step *quality_step(unsigned step)
{
    return &steps[step];
}

void adaptive_quality_begin(struct adaptive_quality *quality, unsigned moving_streams,
                            uint32_t target_ms)
{
    if (!target_ms || quality->last_ms > 0 || moving_streams < 2)
        return;
    // Go down about one step for each doubling of the number of streams.
    for (quality->step = STEP_PLAIN; moving_streams > 2 && quality->step < LAST_STEP;
         moving_streams /= 2)
        quality->step++;
}

void adaptive_quality_observe(struct adaptive_quality *quality, unsigned step, double frame_ms,
                              uint32_t target_ms)
{
    if (!target_ms)
        *quality = (struct adaptive_quality){0};
    if (!target_ms || step != quality->step)
        return;
    quality->late = frame_ms > target_ms ? quality->late + 1 : 0;
    double climbed = step > 0 ? frame_ms * steps[step - 1].cost / target_ms : 1;
    quality->early = climbed < enough_room ? quality->early + 1 : 0;
    quality->ample = climbed < ample_room ? quality->ample + 1 : 0;
    if (quality->late >= LATE_FRAMES) {
        // Go straight to the first step that should be quick enough.
        double hoped_ms = frame_ms < quality->last_ms ? frame_ms : quality->last_ms;
        while (step < LAST_STEP && hoped_ms > target_ms)
            hoped_ms /= steps[step++].cost;
        bool is_setback = quality->has_climbed && quality->setbacks < MOST_SETBACKS;
        *quality =
            (struct adaptive_quality){.step = step, .setbacks = quality->setbacks + is_setback};
    } else if (quality->ample >= EARLY_FRAMES || quality->early >= (unsigned)EARLY_FRAMES
                                                                       << quality->setbacks) {
        // Two climbs in a row show that the first has held.
        *quality =
            (struct adaptive_quality){.step = step - 1,
                                      .has_climbed = true,
                                      .setbacks = quality->has_climbed ? 0 : quality->setbacks};
    }
    quality->last_ms = frame_ms;
}
