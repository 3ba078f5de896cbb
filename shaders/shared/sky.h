// Probe lighting (Lipp et al., section 3.4), and how much of the sky other objects hide.
#ifndef GROOMD_SHADERS_SHARED_SKY_H
#define GROOMD_SHADERS_SHARED_SKY_H

#include "shaders/shared/color.h"
#include "shaders/shared/equirect.h"
#include "shaders/shared/fitted.h"

SHARED v3 to_environment(pass_inputs from, v3 direction)
{
    return turn_about_y(direction, lighting_of(from).environment_cos,
                        lighting_of(from).environment_sin);
}

// Irradiance / pi, from spherical harmonics.
SHARED rgb sky_diffuse(pass_inputs from, v3 normal)
{
    v3 n = to_environment(from, normal);
    rgb light;
    EACH_CHANNEL (c) {
        light.at[c] = splat(lighting_of(from).environment_color[c]);
        if (constant_of(from, HAS_PROBE) == 0u)
            continue;
#define HARMONIC(index) lighting_of(from).harmonics[index][c]
        real sum = HARMONIC(0) + HARMONIC(1) * n.y + HARMONIC(2) * n.z + HARMONIC(3) * n.x +
                   HARMONIC(4) * (n.x * n.y) + HARMONIC(5) * (n.y * n.z) +
                   HARMONIC(6) * (3.0f * n.z * n.z - 1.0f) + HARMONIC(7) * (n.x * n.z) +
                   HARMONIC(8) * (n.x * n.x - n.y * n.y);
        light.at[c] *= real_max(sum, splat(0.0f));
    }
    return light;
}

// Radiance in a GGX lobe, from the pre-filtered map.
SHARED rgb sky_glossy(pass_inputs from, v3 direction, real roughness)
{
    rgb light = rgb_grey(splat(1.0f));
    if (constant_of(from, HAS_PROBE) != 0u) {
        v3 turned = to_environment(from, direction);
        real4 texel = probe_sample(from, equirect_u(turned), equirect_v(turned),
                                   roughness - 0.5f / ENVIRONMENT_LEVELS);
        light = rgb_make(texel.x, texel.y, texel.z);
    }
    EACH_CHANNEL (c)
        light.at[c] *= lighting_of(from).environment_color[c];
    return light;
}

// The same for just one of the map's levels of roughness, which costs half as much.
SHARED rgb sky_lobe(pass_inputs from, v3 direction, uint level)
{
    return sky_glossy(from, direction, splat(float_of(level + 1u) / ENVIRONMENT_LEVELS));
}

// The sky's visibility around a direction d is mean + dot(slope, d).
RECORD(sky_visibility)
{
    v3 slope;
    real mean;
};

SHARED v3 volume_place(occluder_record volume, v3 position)
{
    return v3_make(row_apply(volume.x, position), row_apply(volume.y, position),
                   row_apply(volume.z, position));
}

// A scene may draw strands wider than they were baked, which raises the odds that a ray is stopped.
SHARED real stopping_odds(occluder_record volume)
{
    return real_exp2(WIDENING_POWER * real_log2(splat(volume.widening)));
}

SHARED real visibility_widen(real baked, real odds)
{
    return baked / real_mix(odds, splat(1.0f), baked);
}

SHARED sky_visibility visibility_unpack(occluder_record volume, real4 moments)
{
    const float zero = 128.0f / 255.0f;
    sky_visibility visibility;
    visibility.slope = v3_add(v3_add(v3_scale(v3_of(volume.axes[0]), 2.0f * (moments.x - zero)),
                                     v3_scale(v3_of(volume.axes[1]), 2.0f * (moments.y - zero))),
                              v3_scale(v3_of(volume.axes[2]), 2.0f * (moments.z - zero)));
    visibility.mean = moments.w;
    if (volume.widening != 1.0f) {
        real odds = stopping_odds(volume);
        visibility.mean = visibility_widen(moments.w, odds);
        visibility.slope =
            v3_scale(visibility.slope, odds / real_square(real_mix(odds, splat(1.0f), moments.w)));
    }
    return visibility;
}

// What the receiver itself leaves visible.
SHARED sky_visibility own_visibility_at(pass_inputs from, v3 position)
{
    occluder_record own = lighting_of(from).own;
    return visibility_unpack(own, own_volume_sample(from, volume_place(own, position)));
}

// What each neighbour leaves visible, likewise.
RECORD(surroundings)
{
    v3 slopes[MAX_OCCLUDERS];
    real means[MAX_OCCLUDERS];
};

// The volume's border must not show as an edge.
SHARED real border_fade(real at)
{
    return real_clamp(12.0f * real_min(at, 1.0f - at), 0.0f, 1.0f);
}

SHARED surroundings surroundings_at(pass_inputs from, v3 position)
{
    surroundings around;
    UNROLLED
    for (uint i = 0u; i < MAX_OCCLUDERS; i++) {
        around.slopes[i] = v3_scale(position, splat(0.0f));
        around.means[i] = splat(1.0f);
        occluder_record occluder = lighting_of(from).occluders[i];
        v3 at = volume_place(occluder, position);
        real weight = border_fade(at.x) * border_fade(at.y) * border_fade(at.z) * occluder.tint[3];
        if (i >= constant_of(from, OCCLUDER_COUNT) || !any_lane(weight > 0.0f))
            continue;
        sky_visibility visibility = visibility_unpack(occluder, occluder_sample(from, i, at));
        around.slopes[i] = v3_scale(visibility.slope, weight);
        around.means[i] = real_mix(splat(1.0f), visibility.mean, weight);
    }
    return around;
}

SHARED real sky_hidden(surroundings around, uint neighbour, v3 direction)
{
    return real_clamp(1.0f - around.means[neighbour] - v3_dot(around.slopes[neighbour], direction),
                      0.0f, 1.0f);
}

// The share of the sky's light from around a direction that gets past the neighbours, or comes
// back from them.
SHARED rgb sky_share(pass_inputs from, surroundings around, v3 direction)
{
    rgb share = rgb_grey(splat(1.0f));
    UNROLLED
    for (uint i = 0u; i < MAX_OCCLUDERS; i++) {
        occluder_record occluder = lighting_of(from).occluders[i];
        real hidden = sky_hidden(around, i, direction);
        if (occluder.albedo[3] == 0.0f)
            hidden = SKIN_COVER * hidden / (1.0f + (SKIN_COVER - 1.0f) * hidden);
        // A mesh that hides the sky is itself lit by about half of it.
        EACH_CHANNEL (c)
            share.at[c] *= 1.0f - hidden * real_max(splat(1.0f - 0.5f * occluder.albedo[c] -
                                                          SKIN_SKY_THROUGH * occluder.tint[c]),
                                                    splat(0.0f));
    }
    return share;
}

#endif
