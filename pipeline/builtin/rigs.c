#include "pipeline/builtin/builtin.h"
#include "pipeline/builtin/shape.h"

#include <string.h>

// Every light casts shadows, since one that did not would shine through the head. The fill comes
// from the environment.
static const struct light portrait[] = {
    {LIGHT_DIRECTIONAL, {0.25, -0.50, -0.83}, {1, 0.97f, 0.94f}, 2.3f, true, .angle = 14},
    {LIGHT_DIRECTIONAL, {-0.50, -0.55, 0.67}, {0.94f, 0.97f, 1}, 2.0f, true, .angle = 14},
};

static const struct light daylight[] = {
    {LIGHT_DIRECTIONAL, {-0.55, -0.65, -0.55}, {1, 0.95f, 0.86f}, 2.6f, true, .angle = 3},
};

static const struct light sunset[] = {
    {LIGHT_DIRECTIONAL, {0.85, -0.22, 0.50}, {1, 0.62f, 0.32f}, 4.5f, true, .angle = 3},
    {LIGHT_DIRECTIONAL, {-0.30, -0.30, -0.90}, {1, 0.86f, 0.70f}, 1.7f, true, .angle = 20},
};

static const struct light dramatic[] = {
    {LIGHT_DIRECTIONAL, {0.48, -0.48, -0.73}, {1, 0.93f, 0.84f}, 3.2f, true, .angle = 8},
    {LIGHT_DIRECTIONAL, {-0.75, -0.30, 0.60}, {0.62f, 0.78f, 1}, 4.0f, true, .angle = 8},
};

static const struct light_rig rigs[] = {
    {"portrait", COUNT_OF(portrait), portrait, "builtin.studio", 0.45f},
    {"daylight", COUNT_OF(daylight), daylight, "builtin.daylight", 0.55f},
    {"sunset", COUNT_OF(sunset), sunset, "builtin.sunset", 0.34f},
    {"dramatic", COUNT_OF(dramatic), dramatic, "builtin.studio", 0.13f},
};

const struct light_rig *light_rig_at(size_t index)
{
    return index < COUNT_OF(rigs) ? &rigs[index] : NULL;
}

const struct light_rig *light_rig_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(rigs); i++)
        if (strcmp(rigs[i].name, name) == 0)
            return &rigs[i];
    return NULL;
}
