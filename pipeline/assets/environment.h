// An environment map, as a few lights and a smooth remainder for probe lighting.
#ifndef GROOMD_PIPELINE_ASSETS_ENVIRONMENT_H
#define GROOMD_PIPELINE_ASSETS_ENVIRONMENT_H

#include "pipeline/assets/map_lights.h"
#include "shaders/interface.h"

enum { PROBE_WIDTH = 64, PROBE_HEIGHT = 32 };

// Every value is divided by `scale`, so that any map fits half floats.
struct environment {
    float scale;
    struct map_lights lights;
    // The rest is the remainder. Irradiance / pi is their sum, times 1, y, z, x, xy, yz, 3z^2 - 1,
    // xz and x^2 - y^2.
    float harmonics[9][3];
    uint16_t blurred[ENVIRONMENT_LEVELS][PROBE_HEIGHT][PROBE_WIDTH][4];
};

bool environment_from_radiance(struct environment *environment, const struct radiance_map *source,
                               struct failure *failure);

#endif
