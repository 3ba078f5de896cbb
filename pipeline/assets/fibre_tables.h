// The host's part of Chiang et al.'s fibre model: a material's constants, and a table of its
// azimuthal lobes. shaders/shared/fibre.h is the rest.
#ifndef GROOMD_PIPELINE_ASSETS_FIBRE_TABLES_H
#define GROOMD_PIPELINE_ASSETS_FIBRE_TABLES_H

#include "pipeline/api/appearance.h"
#include "shaders/interface.h"

fibre_params fibre_prepare(const struct hair_material *material, uint32_t seed);

// The colour that thick hair of the material's main pigment has, as sRGB from 0 to 1.
void fibre_color(const struct hair_material *material, float color[3]);

// How fast diffuse light decays in this hair, for each strand that it meets.
void fibre_decay(const fibre_params *fibre, float decay[3]);

// Columns run over the azimuth from 0 to pi, and rows over cos(theta_o) from 1 to 0. A texel is
// four half floats: the R, TT and TRT lobes' A N without absorption, averaged across the fibre, and
// the mean cos(gamma_t) of TT.
struct azimuth_table {
    uint16_t texels[AZIMUTH_TABLE_HEIGHT][AZIMUTH_TABLE_WIDTH][4];
};

void azimuth_tabulate(float azimuth_scale, struct azimuth_table *table);

#endif
