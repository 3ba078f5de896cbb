#include "server/stream/pace.h"

static const struct pace_step steps[] = {
    [STEP_STEADY] = {.size = 1, .lambda = 1, .samples = 4, .quality = 95, .cost = 1.8f},
    [STEP_PLAIN] = {.size = 1, .lambda = 1, .samples = 1, .quality = 85, .cost = 1.6f},
    {.size = 1, .lambda = 0.6f, .samples = 1, .quality = 75, .cost = 1.8f},
    {.size = 0.75f, .lambda = 0.6f, .samples = 1, .quality = 70, .cost = 2.2f},
    {.size = 0.5f, .lambda = 0.6f, .samples = 1, .quality = 70, .cost = 1.8f},
    {.size = 0.5f, .lambda = 0.3f, .samples = 1, .quality = 60, .cost = 1.8f},
    {.size = 0.375f, .lambda = 0.3f, .samples = 1, .quality = 60},
};

// One slow frame may be chance, and a change of size shows, so neither way is taken lightly.
enum { LAST_STEP = sizeof steps / sizeof *steps - 1, LATE_FRAMES = 2, EARLY_FRAMES = 8 };

const struct pace_step *pace_step(unsigned step)
{
    return &steps[step];
}

void pace_observe(struct pace *pace, unsigned step, double frame_ms, uint32_t target_ms)
{
    if (!target_ms)
        *pace = (struct pace){0};
    if (!target_ms || step != pace->step)
        return;
    pace->late = frame_ms > target_ms ? pace->late + 1 : 0;
    pace->early = step > 0 && frame_ms * steps[step - 1].cost < target_ms ? pace->early + 1 : 0;
    if (pace->late >= LATE_FRAMES) {
        // Straight to the first step that could be quick enough.
        double hoped_ms = frame_ms < pace->last_ms ? frame_ms : pace->last_ms;
        while (step < LAST_STEP && hoped_ms > target_ms)
            hoped_ms /= steps[step++].cost;
        *pace = (struct pace){.step = step};
    } else if (pace->early >= EARLY_FRAMES) {
        *pace = (struct pace){.step = step - 1};
    }
    pace->last_ms = frame_ms;
}
