// Where a direction is in an environment map.
#ifndef GROOMD_SHADERS_SHARED_EQUIRECT_H
#define GROOMD_SHADERS_SHARED_EQUIRECT_H

#include "shaders/shared/basics.h"

// Undoes a rotation about +Y.
SHARED v3 turn_about_y(v3 direction, float rotation_cos, float rotation_sin)
{
    return v3_make(rotation_cos * direction.x - rotation_sin * direction.z, direction.y,
                   rotation_sin * direction.x + rotation_cos * direction.z);
}

// The middle column looks along -Z, and +X is to its right.
SHARED real equirect_u(v3 direction)
{
    real level = real_sqrt(direction.x * direction.x + direction.z * direction.z + 1e-20f);
    real turn = real_acos(-direction.z / level) * (0.5f / PI);
    return 0.5f + real_choose(direction.x < 0.0f, -turn, turn);
}

SHARED real equirect_v(v3 direction)
{
    return real_acos(direction.y) * (1.0f / PI);
}

#endif
