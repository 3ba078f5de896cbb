// The parts of a struct placement, for vectors that are not points.
#ifndef GROOMD_PIPELINE_FORMATS_AXES_H
#define GROOMD_PIPELINE_FORMATS_AXES_H

#include "pipeline/formats/import.h"

// A rotation that only swaps and negates axes, and so is exact.
struct turn {
    int from[3];
    float sign[3];
};

// The placement must have passed placement_check.
// Takes the file's own up axis, unless the upload gives one, or has the face look along it.
void placement_suggest_up(struct placement *placement, enum axis up);

struct turn placement_turn(const struct placement *placement);
float placement_scale(const struct placement *placement);
void turn_apply(const struct turn *turn, float scale, float vector[3]);

#endif
