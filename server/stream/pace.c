#include "server/stream/pace.h"

static const struct pace_step steps[] = {
    {1, 1, 100},      {1, 0.6f, 75},    {0.75f, 0.6f, 70},
    {0.5f, 0.6f, 70}, {0.5f, 0.3f, 60}, {0.375f, 0.3f, 60},
};

// One slow frame may be chance, and a change of size shows, so neither way is taken lightly.
enum { LAST_STEP = sizeof steps / sizeof *steps - 1, LATE_FRAMES = 2, EARLY_FRAMES = 8 };

const struct pace_step *pace_step(unsigned step)
{
    return &steps[step];
}

// At most, against the step after it: time follows the pixels, or the strands.
static double step_cost(unsigned step)
{
    double size = steps[step].size / steps[step + 1].size;
    return size * size * steps[step].lambda / steps[step + 1].lambda;
}

void pace_observe(struct pace *pace, unsigned step, double frame_ms, uint32_t target_ms)
{
    if (!target_ms)
        *pace = (struct pace){0};
    if (!target_ms || step != pace->step)
        return;
    pace->late = frame_ms > target_ms ? pace->late + 1 : 0;
    pace->early = step > 0 && frame_ms * step_cost(step - 1) < target_ms ? pace->early + 1 : 0;
    if (pace->late >= LATE_FRAMES) {
        step += frame_ms > 3.0 * target_ms ? 2 : 1;
        *pace = (struct pace){.step = step < LAST_STEP ? step : LAST_STEP};
    } else if (pace->early >= EARLY_FRAMES) {
        *pace = (struct pace){.step = step - 1};
    }
}
