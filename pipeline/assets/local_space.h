// The space in which a groom or a mesh is kept, and what both kinds of geometry have in it.
#ifndef GROOMD_PIPELINE_ASSETS_LOCAL_SPACE_H
#define GROOMD_PIPELINE_ASSETS_LOCAL_SPACE_H

#include "pipeline/assets/sky_volume.h"

// A source point p is at (p - origin) / unit, measured along `axes` if the space is turned. The
// box, the sky volume and the outline are in this space.
struct local_space {
    float origin[3], unit;
    bool is_turned;
    float axes[3][3]; // unit vectors in the source
    struct bounds box;
    struct sky_volume sky;
    float (*outline)[3]; // a few thousand of the geometry's points, which cameras frame
    uint32_t outline_count;
};

enum { OUTLINE_MAX_POINTS = 4096 };

// Turns a direction of the source into the space, in place.
static inline void local_turn(const struct local_space *space, float vector[3])
{
    const float x = vector[0], y = vector[1], z = vector[2];
    for (int axis = 0; space->is_turned && axis < 3; axis++)
        vector[axis] =
            space->axes[axis][0] * x + space->axes[axis][1] * y + space->axes[axis][2] * z;
}

static inline void local_point(const struct local_space *space, const float source[3], float own[3])
{
    for (int axis = 0; axis < 3; axis++)
        own[axis] = (source[axis] - space->origin[axis]) / space->unit;
    local_turn(space, own);
}

// The inverse of local_point.
static inline void source_point(const struct local_space *space, const float own[3],
                                float source[3])
{
    for (int axis = 0; axis < 3; axis++) {
        float offset = space->is_turned
                           ? space->axes[0][axis] * own[0] + space->axes[1][axis] * own[1] +
                                 space->axes[2][axis] * own[2]
                           : own[axis];
        source[axis] = space->origin[axis] + space->unit * offset;
    }
}

// Carries the space along with a rigid motion of the source, given as a column-major matrix.
void local_space_move(struct local_space *space, const double motion[16]);

// Sums up pairs of points, to find the rigid motion that best takes the first of each to the
// second.
struct rigid_fit {
    double count, from[3], to[3], products[3][3];
    float first[2][3]; // the sums are relative to this pair, so that they do not cancel
};

// Start with a zeroed fit, and add at least one pair.
void rigid_fit_add(struct rigid_fit *fit, const float from[3], const float to[3]);
void rigid_fit_solve(const struct rigid_fit *fit, double motion[16]);

#endif
