// What grooms and meshes have in common once they are prepared.
#ifndef GROOMD_PIPELINE_ASSETS_LOCAL_SPACE_H
#define GROOMD_PIPELINE_ASSETS_LOCAL_SPACE_H

#include "pipeline/assets/sky_volume.h"

// The shape's own space is (source - origin) / unit, and everything else here is in it.
struct shape {
    float origin[3], unit;
    struct bounds box;
    struct sky_volume sky;
    float (*outline)[3]; // a few thousand of its points, to frame it by
    uint32_t outline_count;
};

enum { OUTLINE_MAX_POINTS = 4096 };

static inline void shape_point(const struct shape *shape, const float source[3], float own[3])
{
    for (int axis = 0; axis < 3; axis++)
        own[axis] = (source[axis] - shape->origin[axis]) / shape->unit;
}

#endif
