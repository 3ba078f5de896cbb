// An environment map of any size, summed up in the cells of one grid.
#ifndef GROOMD_PIPELINE_ASSETS_SKY_GRID_H
#define GROOMD_PIPELINE_ASSETS_SKY_GRID_H

#include "pipeline/api/asset.h"

enum { SKY_GRID_WIDTH = 128, SKY_GRID_HEIGHT = 64, SKY_CELLS = SKY_GRID_WIDTH * SKY_GRID_HEIGHT };

// A sun is far smaller than a cell, so each cell also says where in it the light is.
struct sky_cell {
    float radiance[3]; // the mean
    float solid_angle;
    float direction[3]; // the middle of its light
    float spread;       // the mean square of the light's angle from there
};

// The cells run row by row from the top, as the map's texels do.
void sky_grid_fill(struct sky_cell cells[SKY_CELLS], const struct radiance_map *map);

// `u` and `v` run from 0 to 1 across and down the map.
void sky_direction(float u, float v, float direction[3]);

#endif
