// The shadows of meshes. A light with a size gives them a penumbra that grows with the distance
// from the caster (Fernando 2005).
#ifndef GROOMD_SHADERS_SHARED_MESH_SHADOW_H
#define GROOMD_SHADERS_SHARED_MESH_SHADOW_H

#include "shaders/shared/shadow_map.h"

#define SEARCH_TAPS 10
#define PENUMBRA_TAPS 24
#define FARTHEST_CASTER 0.6f // within the mesh, in x or y: a farther one blurs its shadow no more
#define LEAST_COSINE 0.12f   // a receiver that slants more to the light is taken to slant so much

// A receiver, as a mesh's depth map sees it. Depths rise towards the light.
RECORD(depth_place)
{
    map_place at;
    real depth;            // below 0 beyond the mesh
    real slope_x, slope_y; // of the receiver's own depth, across the map
    real rise;             // of the depth, over a distance of 1 in x or y
};

// `normal` is zero for hair.
SHARED depth_place depth_place_find(shadow_record map, v3 position, v3 normal, v3 light)
{
    // The point is moved off its own surface, and the more so the more that slants to the light.
    real slant = v3_length(v3_cross(normal, light));
    v3 lift = v3_add(v3_scale(normal, 1.8f * slant),
                     v3_scale(light, 1.5f - real_min(slant, splat(1.0f))));
    v3 lifted = v3_add(position, v3_scale(lift, map.texel * row_apply(map.w, position)));
    depth_place place;
    place.at = map_find(map, lifted);
    place.depth = real_max(row_apply(map.depth, lifted) / place.at.w, splat(-1e6f));
    place.rise = (v3_dot(v3_of(map.depth), light) - place.depth * v3_dot(v3_of(map.w), light)) *
                 (0.5f * map.texel * float_of(map.side));
    real steepness = -place.rise / real_max(v3_dot(normal, light), splat(LEAST_COSINE));
    place.slope_x = steepness * v3_dot(normal, v3_unit(v3_of(map.x)));
    place.slope_y = steepness * v3_dot(normal, v3_unit(v3_of(map.y)));
    return place;
}

// The depth in the texel that is nearest to a place. It is 0 where there is nothing.
SHARED real mesh_depth_at(pass_inputs from, shadow_record map, real x, real y)
{
    // Half a texel in, so that no tap lands in the next cell of the atlas.
    float last = 1.0f - 1.0f / float_of(map.side);
    return depth_map_load(from, map.tint[0] + map.tint[2] * real_clamp(x, -last, last),
                          map.tint[1] + map.tint[2] * real_clamp(y, -last, last));
}

// How far the mesh stands before the receiver, at an offset from it, or 0 if it does not.
SHARED real caster_height(pass_inputs from, shadow_record map, depth_place place, real dx, real dy)
{
    real held = mesh_depth_at(from, map, place.at.x + dx, place.at.y + dy);
    real own = real_max(dx * place.slope_x + dy * place.slope_y, splat(0.0f));
    return real_choose(held > 0.0f, real_max(held - place.depth - own, splat(0.0f)), splat(0.0f));
}

// The radius of the penumbra, in the map, or -1 where no caster is within reach.
SHARED real penumbra_find(pass_inputs from, shadow_record map, depth_place place, real per_height,
                          real reach)
{
    real sum = splat(0.0f), total = sum;
    UNROLLED
    for (int i = 0; i < SEARCH_TAPS; i++) {
        // Most casters are near, so the taps crowd around the middle.
        v3 tap = disc_point(i, SEARCH_TAPS);
        real scale = i == 0 ? splat(0.0f) : reach * tap.z;
        real height = caster_height(from, map, place, scale * tap.x, scale * tap.y);
        // A caster counts less the farther it is from hiding any of the light.
        real radius = real_min(height * per_height, reach);
        real weight = real_square(real_square(radius / (radius + scale * tap.z + 1e-9f)));
        sum += weight * radius;
        total += weight;
    }
    return real_choose(total > 0.0f, sum / (total + 1e-30f), splat(-1.0f));
}

SHARED real sharp_shadow(pass_inputs from, shadow_record map, depth_place place)
{
    return depth_map_sample(from, map.tint[0] + map.tint[2] * real_clamp(place.at.x, -1.0f, 1.0f),
                            map.tint[1] + map.tint[2] * real_clamp(place.at.y, -1.0f, 1.0f),
                            real_max(place.depth, splat(0.0f)));
}

// Each strand takes one ray to a light, since many of them show together. `blur` is how far the ray
// may be from the middle one, in the scene, and `x` and `y` say which it is, from -1 to 1.
SHARED real mesh_shadow_on_strand(pass_inputs from, shadow_record map, depth_place place, real blur,
                                  real x, real y)
{
    if (!any_lane(place.at.is_inside))
        return splat(1.0f);
    real radius = 2.0f * blur / (map.texel * float_of(map.side) * place.at.w);
    depth_place moved = place;
    moved.at.x += radius * x;
    moved.at.y += radius * y;
    moved.depth += radius * place.rise;
    return real_choose(place.at.is_inside, sharp_shadow(from, map, moved), splat(1.0f));
}

// The fraction of a light that gets past the mesh. `size` is the tangent of its angular radius.
SHARED real mesh_shadow_at(pass_inputs from, shadow_record map, depth_place place, real size)
{
    real per_height = size / real_max(place.rise, splat(1e-20f));
    real reach = real_min(size * FARTHEST_CASTER - per_height * real_min(place.depth, splat(0.0f)),
                          splat(1.0f));
    // A penumbra may reach beyond a map, though not into the next face of a cube.
    real margin = map.edge < 1.0f ? splat(0.0f) : reach;
    mask is_near = both(place.at.w > 1e-20f,
                        real_max(real_abs(place.at.x), real_abs(place.at.y)) < map.edge + margin);
    if (!any_lane(is_near))
        return splat(1.0f);
    real radius = splat(0.0f);
    real texels = reach * (0.5f * float_of(map.side));
    if (any_lane(texels > 1.0f)) {
        real found = penumbra_find(from, map, place, per_height, reach + 3.0f / float_of(map.side));
        radius = real_choose(both(is_near, texels > 1.0f), found, radius);
    }
    // The sharp shadow's own filter is about a texel and a half in radius.
    real softness = real_clamp(radius * (0.5f * float_of(map.side)) - 1.0f, 0.0f, 1.0f);
    real lit = splat(1.0f);
    mask is_sharp = both(both(is_near, radius >= 0.0f), softness < 1.0f);
    if (any_lane(is_sharp))
        lit = real_choose(is_sharp, sharp_shadow(from, map, place), lit);
    if (!any_lane(softness > 0.0f))
        return lit;
    // A tap fades in over a little height, so that a curved receiver shows no contours.
    real hidden = splat(0.0f), fade = 2.0f / real_max(place.rise * radius, splat(1e-20f));
    UNROLLED
    for (int i = 0; i < PENUMBRA_TAPS; i++) {
        v3 tap = disc_point(i, PENUMBRA_TAPS);
        hidden += real_min(fade * caster_height(from, map, place, radius * tap.x, radius * tap.y),
                           splat(1.0f));
    }
    return real_mix(lit, 1.0f - hidden / float_of(PENUMBRA_TAPS), softness);
}

#endif
