// Probe lighting (Lipp et al., section 3.4), and how much of the sky other objects hide.
#ifndef GROOMD_SHADERS_SHARED_SKY_H
#define GROOMD_SHADERS_SHARED_SKY_H

#include "shaders/shared/color.h"
#include "shaders/shared/equirect.h"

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

// For each neighbour, the sky's visibility around a direction d is mean + dot(slope, d).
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
        v3 at = v3_make(row_apply(occluder.x, position), row_apply(occluder.y, position),
                        row_apply(occluder.z, position));
        real weight = border_fade(at.x) * border_fade(at.y) * border_fade(at.z) * occluder.tint[3];
        if (i >= constant_of(from, OCCLUDER_COUNT) || !any_lane(weight > 0.0f))
            continue;
        real4 moments = occluder_sample(from, i, at);
        const float zero = 128.0f / 255.0f;
        v3 slope = v3_add(v3_add(v3_scale(v3_of(occluder.axes[0]), moments.x - zero),
                                 v3_scale(v3_of(occluder.axes[1]), moments.y - zero)),
                          v3_scale(v3_of(occluder.axes[2]), moments.z - zero));
        around.slopes[i] = v3_scale(slope, 2.0f * weight);
        around.means[i] = real_mix(splat(1.0f), moments.w, weight);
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
        real hidden = sky_hidden(around, i, direction);
        EACH_CHANNEL (c)
            share.at[c] *= 1.0f - hidden * (1.0f - lighting_of(from).occluders[i].tint[c]);
    }
    return share;
}

#endif
