// Unused operators keep a valid size or period, so that a request can raise their amounts.
#include "pipeline/builtin/looks.h"

const struct look look_straight = {
    .style.clump = {.amount = 0.6f, .size = 0.018f, .shape = 0.25f, .scatter = 0.005f},
    .style.subclump = {.amount = 0.5f, .size = 0.005f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.0008f, .period = 0.16f, .variation = 0.8f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0005f, .period = 0.08f},
    .style.flyaways = {.fraction = 0.02f, .amplitude = 0.014f},
    .style.length = {.scale = 1, .variation = 0.15f, .clump_variation = 0.1f},
    .material.pigment = {PIGMENT_MELANIN, {0.87f, 0.3f}},
    .material.roughness = 0.2f,
    .material.azimuthal_roughness = 0.3f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.74f, 0.55f}}, .amount = 0.6f, .start = 0.35f},
    .material.streaks = {{PIGMENT_MELANIN, {0.76f, 0.45f}}, .fraction = 0.14f, .size = 0.04f},
    .material.variation = 0.25f,
};

const struct look look_wavy = {
    .style.clump = {.amount = 0.8f, .size = 0.016f, .shape = 0.5f, .scatter = 0.006f},
    .style.subclump = {.amount = 0.55f, .size = 0.007f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.004f, .period = 0.09f, .variation = 0.5f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0009f, .period = 0.05f},
    .style.flyaways = {.fraction = 0.02f, .amplitude = 0.016f},
    .style.length = {.scale = 1, .variation = 0.15f, .clump_variation = 0.12f},
    .material.pigment = {PIGMENT_MELANIN, {0.66f, 0.75f}},
    .material.roughness = 0.26f,
    .material.azimuthal_roughness = 0.35f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.42f, 0.7f}}, .amount = 0.7f, .start = 0.3f},
    .material.streaks = {{PIGMENT_MELANIN, {0.45f, 0.7f}}, .fraction = 0.15f, .size = 0.04f},
    .material.variation = 0.25f,
};

const struct look look_curly = {
    .style.clump = {.amount = 0.95f, .size = 0.015f, .shape = 1, .scatter = 0.012f},
    .style.subclump = {.amount = 0.15f, .size = 0.005f},
    .style.curl = {.radius = 0.0072f, .period = 0.034f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0008f, .period = 0.025f},
    .style.flyaways = {.fraction = 0.012f, .amplitude = 0.006f},
    .style.length = {.scale = 1, .variation = 0.1f, .clump_variation = 0.25f},
    .material.pigment = {PIGMENT_COLOR, {0.13f, 0.026f, 0.008f}},
    .material.roughness = 0.3f,
    .material.azimuthal_roughness = 0.35f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_COLOR, {0.22f, 0.05f, 0.013f}}, .amount = 0.7f, .start = 0.3f},
    .material.streaks = {{PIGMENT_COLOR, {0.24f, 0.06f, 0.015f}}, .fraction = 0.15f, .size = 0.04f},
    .material.variation = 0.35f,
};

const struct look look_afro = {
    .style.clump = {.amount = 0.55f, .size = 0.009f, .shape = 0.6f, .scatter = 0.004f},
    .style.subclump = {.amount = 0.4f, .size = 0.004f},
    .style.curl = {.radius = 0.003f, .period = 0.009f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.amplitude = 0.001f, .period = 0.006f},
    .style.frizz = {.amplitude = 0.0012f, .period = 0.01f},
    .style.flyaways = {.fraction = 0.01f, .amplitude = 0.003f},
    .style.length = {.scale = 1, .variation = 0.15f, .clump_variation = 0.12f},
    .material.pigment = {PIGMENT_MELANIN, {0.9f, 0.5f}},
    .material.roughness = 0.42f,
    .material.azimuthal_roughness = 0.5f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.72f, 0.7f}}, .amount = 0.6f, .start = 0.5f},
    .material.streaks = {{PIGMENT_MELANIN, {0.8f, 0.5f}}, .fraction = 0.1f, .size = 0.04f},
    .material.variation = 0.25f,
};

const struct look look_bob = {
    .style.clump = {.amount = 0.5f, .size = 0.014f, .shape = 0.15f, .scatter = 0.002f},
    .style.subclump = {.amount = 0.45f, .size = 0.004f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0004f, .period = 0.06f},
    .style.flyaways = {.fraction = 0.008f, .amplitude = 0.008f},
    .style.length = {.scale = 1, .variation = 0.05f, .clump_variation = 0.025f},
    .material.pigment = {PIGMENT_COLOR, {0.035f, 0.004f, 0.005f}},
    .material.roughness = 0.26f,
    .material.azimuthal_roughness = 0.3f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_COLOR, {0.06f, 0.006f, 0.007f}}, .amount = 0.4f, .start = 0.4f},
    .material.streaks = {{PIGMENT_COLOR, {0.06f, 0.008f, 0.008f}}, .fraction = 0.1f, .size = 0.04f},
    .material.variation = 0.15f,
};

const struct look look_ponytail = {
    .style.clump = {.amount = 0.7f, .size = 0.014f, .shape = 0.25f, .scatter = 0.001f},
    .style.subclump = {.amount = 0.5f, .size = 0.005f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.001f, .period = 0.1f, .variation = 0.8f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0005f, .period = 0.05f},
    .style.flyaways = {.fraction = 0.012f, .amplitude = 0.01f},
    .style.length = {.scale = 1, .variation = 0.12f, .clump_variation = 0.08f},
    .material.pigment = {PIGMENT_COLOR, {0.22f, 0.11f, 0.045f}},
    .material.roughness = 0.3f,
    .material.azimuthal_roughness = 0.4f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_COLOR, {0.46f, 0.28f, 0.135f}}, .amount = 0.85f, .start = 0.05f},
    .material.streaks = {{PIGMENT_COLOR, {0.48f, 0.3f, 0.15f}}, .fraction = 0.25f, .size = 0.04f},
    .material.variation = 0.3f,
};

const struct look look_buzz = {
    .style.clump = {.amount = 0.15f, .size = 0.005f, .shape = 0.3f, .scatter = 0.0004f},
    .style.subclump = {.size = 0.005f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0005f, .period = 0.015f},
    .style.flyaways = {.amplitude = 0.002f},
    .style.length = {.scale = 1, .variation = 0.3f, .clump_variation = 0.1f},
    .material.pigment = {PIGMENT_MELANIN, {0.85f, 0.3f}},
    .material.roughness = 0.38f,
    .material.azimuthal_roughness = 0.4f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.7f, 0.4f}}, .amount = 0.3f, .start = 0.3f},
    .material.streaks = {{PIGMENT_MELANIN, {0.7f, 0.4f}}, .fraction = 0, .size = 0.04f},
    .material.variation = 0.2f,
};

const struct look look_beard = {
    .style.clump = {.amount = 0.5f, .size = 0.011f, .shape = 0.25f, .scatter = 0.0015f},
    .style.subclump = {.amount = 0.4f, .size = 0.003f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.0006f, .period = 0.025f, .variation = 1},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0008f, .period = 0.015f},
    .style.flyaways = {.fraction = 0.01f, .amplitude = 0.003f},
    .style.length = {.scale = 1, .variation = 0.3f, .clump_variation = 0.15f},
    .material.pigment = {PIGMENT_MELANIN, {0.78f, 0.5f}},
    .material.roughness = 0.35f,
    .material.azimuthal_roughness = 0.4f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.62f, 0.6f}}, .amount = 0.5f, .start = 0.3f},
    .material.streaks = {{PIGMENT_MELANIN, {0.6f, 0.6f}}, .fraction = 0.1f, .size = 0.04f},
    .material.variation = 0.25f,
};

const struct look look_fringe = {
    .style.clump = {.amount = 0.6f, .size = 0.015f, .shape = 0.2f, .scatter = 0.003f},
    .style.subclump = {.amount = 0.5f, .size = 0.005f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.0008f, .period = 0.14f, .variation = 0.8f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0005f, .period = 0.07f},
    .style.flyaways = {.fraction = 0.012f, .amplitude = 0.01f},
    .style.length = {.scale = 1, .variation = 0.14f, .clump_variation = 0.08f},
    .material.pigment = {PIGMENT_MELANIN, {0.74f, 0.35f}},
    .material.roughness = 0.24f,
    .material.azimuthal_roughness = 0.32f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.58f, 0.45f}}, .amount = 0.6f, .start = 0.35f},
    .material.streaks = {{PIGMENT_MELANIN, {0.6f, 0.45f}}, .fraction = 0.14f, .size = 0.04f},
    .material.variation = 0.22f,
};

const struct look look_bun = {
    .style.clump = {.amount = 0.45f, .size = 0.012f, .shape = 0.6f, .scatter = 0.0005f},
    .style.subclump = {.amount = 0.45f, .size = 0.005f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0004f, .period = 0.04f},
    .style.flyaways = {.fraction = 0.01f, .amplitude = 0.006f},
    .style.length = {.scale = 1, .variation = 0.04f},
    .material.pigment = {PIGMENT_MELANIN, {0.76f, 0.65f}},
    .material.roughness = 0.27f,
    .material.azimuthal_roughness = 0.35f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.66f, 0.7f}}, .amount = 0.5f, .start = 0.3f},
    .material.streaks = {{PIGMENT_MELANIN, {0.6f, 0.7f}}, .fraction = 0.18f, .size = 0.04f},
    .material.variation = 0.28f,
};

const struct look look_braids = {
    .style.clump = {.amount = 0.3f, .size = 0.012f, .shape = 0.5f},
    .style.subclump = {.amount = 0.45f, .size = 0.005f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0004f, .period = 0.04f},
    .style.flyaways = {.fraction = 0.008f, .amplitude = 0.004f},
    .style.length = {.scale = 1, .variation = 0.07f, .clump_variation = 0.035f},
    .material.pigment = {PIGMENT_COLOR, {0.17f, 0.048f, 0.016f}},
    .material.roughness = 0.3f,
    .material.azimuthal_roughness = 0.35f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_COLOR, {0.27f, 0.09f, 0.028f}}, .amount = 0.6f, .start = 0.2f},
    .material.streaks = {{PIGMENT_COLOR, {0.3f, 0.11f, 0.035f}}, .fraction = 0.2f, .size = 0.04f},
    .material.variation = 0.3f,
};

const struct look look_locs = {
    .style.clump = {.size = 0.01f, .shape = 0.5f},
    .style.subclump = {.amount = 0.2f, .size = 0.003f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.amplitude = 0.0007f, .period = 0.012f},
    .style.frizz = {.amplitude = 0.0006f, .period = 0.012f},
    .style.flyaways = {.fraction = 0.012f, .amplitude = 0.002f},
    .style.length = {.scale = 1, .variation = 0.015f},
    .material.pigment = {PIGMENT_MELANIN, {0.9f, 0.45f}},
    .material.roughness = 0.5f,
    .material.azimuthal_roughness = 0.55f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.66f, 0.7f}}, .amount = 0.75f, .start = 0.45f},
    .material.streaks = {{PIGMENT_MELANIN, {0.78f, 0.55f}}, .fraction = 0.12f, .size = 0.04f},
    .material.variation = 0.25f,
};

const struct look look_pixie = {
    .style.clump = {.amount = 0.7f, .size = 0.013f, .shape = 0.25f, .scatter = 0.0025f},
    .style.subclump = {.amount = 0.5f, .size = 0.004f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0004f, .period = 0.04f},
    .style.flyaways = {.fraction = 0.008f, .amplitude = 0.004f},
    .style.length = {.scale = 1, .variation = 0.22f, .clump_variation = 0.15f},
    .material.pigment = {PIGMENT_COLOR, {0.13f, 0.07f, 0.035f}},
    .material.roughness = 0.3f,
    .material.azimuthal_roughness = 0.38f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_COLOR, {0.52f, 0.35f, 0.19f}}, .amount = 0.9f, .start = 0.05f},
    .material.streaks = {{PIGMENT_COLOR, {0.45f, 0.3f, 0.16f}}, .fraction = 0.2f, .size = 0.04f},
    .material.variation = 0.22f,
};

const struct look look_sidepart = {
    .style.clump = {.amount = 0.5f, .size = 0.011f, .shape = 0.3f, .scatter = 0.0012f},
    .style.subclump = {.amount = 0.5f, .size = 0.004f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0003f, .period = 0.04f},
    .style.flyaways = {.fraction = 0.004f, .amplitude = 0.003f},
    .style.length = {.scale = 1, .variation = 0.2f, .clump_variation = 0.08f},
    .material.pigment = {PIGMENT_MELANIN, {0.8f, 0.35f}},
    .material.roughness = 0.28f,
    .material.azimuthal_roughness = 0.35f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_MELANIN, {0.68f, 0.45f}}, .amount = 0.5f, .start = 0.3f},
    .material.streaks = {{PIGMENT_MELANIN, {0.68f, 0.45f}}, .fraction = 0.12f, .size = 0.04f},
    .material.variation = 0.22f,
};

const struct look look_quiff = {
    .style.clump = {.amount = 0.55f, .size = 0.011f, .shape = 0.25f, .scatter = 0.0015f},
    .style.subclump = {.amount = 0.45f, .size = 0.003f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.0005f, .period = 0.04f, .variation = 1},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0005f, .period = 0.025f},
    .style.flyaways = {.fraction = 0.006f, .amplitude = 0.003f},
    .style.length = {.scale = 1, .variation = 0.25f, .clump_variation = 0.15f},
    .material.pigment = {PIGMENT_COLOR, {0.035f, 0.014f, 0.006f}},
    .material.roughness = 0.32f,
    .material.azimuthal_roughness = 0.4f,
    .material.tilt = 2,
    .material.tip = {{PIGMENT_COLOR, {0.11f, 0.047f, 0.017f}}, .amount = 0.6f, .start = 0.2f},
    .material.streaks = {{PIGMENT_COLOR, {0.1f, 0.042f, 0.015f}}, .fraction = 0.15f, .size = 0.04f},
    .material.variation = 0.25f,
};

// Facial hair is coarse, and all of it has one brown, so that the pieces match when worn together.
#define FACIAL_MATERIAL                                                                            \
    .material.pigment = {PIGMENT_MELANIN, {0.82f, 0.45f}}, .material.roughness = 0.38f,            \
    .material.azimuthal_roughness = 0.4f, .material.tilt = 2,                                      \
    .material.tip = {{PIGMENT_MELANIN, {0.68f, 0.55f}}, .amount = 0.4f, .start = 0.3f},            \
    .material.streaks = {{PIGMENT_MELANIN, {0.66f, 0.55f}}, .size = 0.04f},                        \
    .material.variation = 0.25f

const struct look look_whiskers = {
    .style.clump = {.amount = 0.4f, .size = 0.008f, .shape = 0.25f, .scatter = 0.001f},
    .style.subclump = {.amount = 0.4f, .size = 0.003f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.amplitude = 0.0005f, .period = 0.025f, .variation = 1},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0007f, .period = 0.015f},
    .style.flyaways = {.fraction = 0.01f, .amplitude = 0.002f},
    .style.length = {.scale = 1, .variation = 0.3f, .clump_variation = 0.12f},
    FACIAL_MATERIAL,
};

const struct look look_bristles = {
    .style.clump = {.size = 0.005f, .shape = 0.3f},
    .style.subclump = {.amount = 0.15f, .size = 0.002f},
    .style.curl = {.period = 0.03f, .variation = 1},
    .style.wave = {.period = 0.08f, .variation = 0.3f},
    .style.kink = {.period = 0.01f},
    .style.frizz = {.amplitude = 0.0003f, .period = 0.02f},
    .style.flyaways = {.amplitude = 0.001f},
    .style.length = {.scale = 1, .variation = 0.4f},
    FACIAL_MATERIAL,
};
