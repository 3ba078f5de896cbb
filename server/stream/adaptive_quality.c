#include "server/stream/adaptive_quality.h"

static const struct pace_step steps[] = {
    [STEP_STEADY] = {.size = 1, .lambda = 2.5f, .samples = 4, .quality = 95, .cost = 2.2f},
    [STEP_PLAIN] = {.size = 1, .lambda = 1, .samples = 1, .quality = 85, .cost = 1.2f},
    {.size = 1, .lambda = 0.6f, .samples = 1, .quality = 75, .cost = 1.55f},
    {.size = 0.75f, .lambda = 0.6f, .samples = 1, .quality = 70, .cost = 1.9f},
    {.size = 0.5f, .lambda = 0.6f, .samples = 1, .quality = 70, .cost = 1.25f},
    {.size = 0.5f, .lambda = 0.3f, .samples = 1, .quality = 60, .cost = 1.5f},
    {.size = 0.375f, .lambda = 0.3f, .samples = 1, .quality = 60},
};

// One slow frame may be chance, and a change of size shows, so neither way is taken lightly.
enum { LAST_STEP = sizeof steps / sizeof *steps - 1, LATE_FRAMES = 2, EARLY_FRAMES = 8 };
// Costs vary with the scene, so a climb is a trial. Each that fails doubles the wait for the next,
// unless there is far more time than it should take.
enum { MOST_SETBACKS = 7 };
static const double enough_room = 0.9, ample_room = 0.5;

const struct pace_step *pace_step(unsigned step)
{
    return &steps[step];
}

void pace_begin(struct pace *pace, unsigned moving_streams, uint32_t target_ms)
{
    if (!target_ms || pace->last_ms > 0 || moving_streams < 2)
        return;
    // A step or so for each doubling of their number.
    for (pace->step = STEP_PLAIN; moving_streams > 2 && pace->step < LAST_STEP; moving_streams /= 2)
        pace->step++;
}

void pace_observe(struct pace *pace, unsigned step, double frame_ms, uint32_t target_ms)
{
    if (!target_ms)
        *pace = (struct pace){0};
    if (!target_ms || step != pace->step)
        return;
    pace->late = frame_ms > target_ms ? pace->late + 1 : 0;
    double climbed = step > 0 ? frame_ms * steps[step - 1].cost / target_ms : 1;
    pace->early = climbed < enough_room ? pace->early + 1 : 0;
    pace->ample = climbed < ample_room ? pace->ample + 1 : 0;
    if (pace->late >= LATE_FRAMES) {
        // Straight to the first step that should be quick enough.
        double hoped_ms = frame_ms < pace->last_ms ? frame_ms : pace->last_ms;
        while (step < LAST_STEP && hoped_ms > target_ms)
            hoped_ms /= steps[step++].cost;
        bool is_setback = pace->has_climbed && pace->setbacks < MOST_SETBACKS;
        *pace = (struct pace){.step = step, .setbacks = pace->setbacks + is_setback};
    } else if (pace->ample >= EARLY_FRAMES || pace->early >= (unsigned)EARLY_FRAMES
                                                                 << pace->setbacks) {
        // Two climbs in a row show that the first has held.
        *pace = (struct pace){.step = step - 1,
                              .has_climbed = true,
                              .setbacks = pace->has_climbed ? 0 : pace->setbacks};
    }
    pace->last_ms = frame_ms;
}
