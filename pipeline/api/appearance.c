#include "pipeline/api/appearance.h"

const struct style style_default = {
    .clump = {.size = 0.015f, .shape = 0.5f},
    .subclump = {.size = 0.005f},
    .curl = {.period = 0.03f, .variation = 1},
    .wave = {.period = 0.08f, .variation = 0.3f},
    .kink = {.period = 0.01f},
    .frizz = {.period = 0.05f},
    .flyaways = {.amplitude = 0.02f},
    .length = {.scale = 1},
    .taper = {.start = 0.5f},
};

const struct hair_material hair_material_default = {
    .pigment = {PIGMENT_MELANIN, {0.65f, 0.4f}},
    .roughness = 0.3f,
    .azimuthal_roughness = 0.3f,
    .tilt = 2,
    .tip = {.pigment = {PIGMENT_MELANIN, {0.3f, 0.4f}}, .start = 0.3f},
    .streaks = {.pigment = {PIGMENT_MELANIN, {0.25f, 0.4f}}, .size = 0.04f},
};
