// What the shadow maps of hair and of meshes have in common.
#ifndef GROOMD_SHADERS_SHARED_SHADOW_MAP_H
#define GROOMD_SHADERS_SHARED_SHADOW_MAP_H

#include "shaders/shared/color.h"

// A point in a shadow map, in which x and y run over [-1, 1].
RECORD(map_place)
{
    real x, y, w;
    mask is_inside;
};

SHARED map_place map_find(shadow_record map, v3 position)
{
    map_place place;
    place.w = real_max(row_apply(map.w, position), splat(1e-20f));
    place.x = real_clamp(row_apply(map.x, position) / place.w, -1e6f, 1e6f);
    place.y = real_clamp(row_apply(map.y, position) / place.w, -1e6f, 1e6f);
    place.is_inside =
        both(place.w > 1e-20f, real_max(real_abs(place.x), real_abs(place.y)) < map.edge);
    return place;
}

// One of `count` points that cover a unit disc evenly: Vogel's spiral. z is its radius.
SHARED v3 disc_point(int index, int count)
{
    real radius = real_sqrt(splat((float_of(index) + 0.5f) / float_of(count)));
    real turns = splat(0.381966f * float_of(index));
    return v3_make(radius * sine(turns + 0.25f), radius * sine(turns), radius);
}

#endif
