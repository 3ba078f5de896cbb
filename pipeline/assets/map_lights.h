// Finds the suns and lamps in an environment map.
#ifndef GROOMD_PIPELINE_ASSETS_MAP_LIGHTS_H
#define GROOMD_PIPELINE_ASSETS_MAP_LIGHTS_H

#include "pipeline/assets/sky_grid.h"

enum { MAX_MAP_LIGHTS = 4 };

// An even disc that stands for a bright part of the map.
struct map_light {
    float direction[3]; // towards it
    float energy[3];    // its radiance, summed over its solid angle
    float radius;       // in radians
};

struct map_lights {
    struct map_light all[MAX_MAP_LIGHTS];
    uint32_t count;
};

// Moves the light of the brightest places out of the cells, so that the two still add up to the
// map. Returns false if there is no memory.
bool map_lights_take(struct sky_cell cells[SKY_CELLS], struct map_lights *lights);

#endif
