// Light that enters the hair beside a point, and is scattered sideways to it.
#ifndef GROOMD_SHADERS_SHARED_SPREAD_H
#define GROOMD_SHADERS_SHARED_SPREAD_H

#include "shaders/shared/shadow.h"

#define SPREAD_TAPS 3

// Means over a few rays of a light that pass around a point.
RECORD(light_spread)
{
    real lit;           // the share that no mesh stops
    real direct;        // and that meets no strand either
    real optical_depth; // of the lit ones
};

// `turns` sets where around the point the rays are.
SHARED light_spread spread_find(pass_inputs from, uint index, v3 position, v3 towards, real turns)
{
    light_record light = lighting_of(from).lights[index];
    float metre = lighting_of(from).metre;
    v3 middle = v3_add(position, v3_scale(towards, splat((SPREAD_BIAS - 0.02f) * metre)));
    real across = sine(turns), up = sine(turns + 0.25f);
    real dx[SPREAD_TAPS], dy[SPREAD_TAPS], optical[SPREAD_TAPS], lit[SPREAD_TAPS];
    UNROLLED
    for (int k = 0; k < SPREAD_TAPS; k++) {
        v3 tap = v3_scale(disc_point(k, SPREAD_TAPS), splat(2.0f * SPREAD_RADIUS * metre));
        dx[k] = tap.x * up - tap.y * across;
        dy[k] = tap.x * across + tap.y * up;
        optical[k] = splat(0.0f);
        lit[k] = splat(1.0f);
    }
    for (uint i = 0u; i < light.hair_maps + light.mesh_maps; i++) {
        shadow_record map = lighting_of(from).shadow_maps[light.first_map + i];
        map_place place = map_find(map, middle);
        if (!any_lane(place.is_inside))
            continue;
        real scale = 2.0f / (map.texel * float_of(map.side) * place.w);
        real depth = row_apply(map.depth, middle);
        UNROLLED
        for (int k = 0; k < SPREAD_TAPS; k++) {
            real x = place.x + scale * dx[k], y = place.y + scale * dy[k];
            if (i < light.hair_maps)
                optical[k] += real_choose(
                    place.is_inside, nearest_optical_depth(from, map, x, y, depth), splat(0.0f));
            else
                lit[k] =
                    real_choose(both(place.is_inside, mesh_depth_at(from, map, x, y) >
                                                          real_max(depth / place.w, splat(0.0f))),
                                splat(0.0f), lit[k]);
        }
    }
    light_spread spread;
    spread.lit = spread.direct = splat(0.0f);
    real diffuse = splat(1e-20f);
    UNROLLED
    for (int k = 0; k < SPREAD_TAPS; k++) {
        real clearness = lit[k] * tap_clearness(optical[k]);
        spread.lit += lit[k];
        spread.direct += direct_of_clearness(clearness) / float_of(SPREAD_TAPS);
        diffuse += clearness;
    }
    spread.optical_depth = depth_of_clearness(diffuse / (spread.lit + 1e-20f));
    spread.lit /= float_of(SPREAD_TAPS);
    return spread;
}

#endif
