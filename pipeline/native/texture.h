// Filters the textures of meshes, as a device's samplers do. Colours are mixed as their squares,
// which is close to mixing them as linear light.
#ifndef GROOMD_PIPELINE_NATIVE_TEXTURE_H
#define GROOMD_PIPELINE_NATIVE_TEXTURE_H

#include "pipeline/api/source.h"
#include "pipeline/base/host_image.h"
#include "pipeline/base/simd_load.h"
#include "shaders/shared/color.h"
#include "shaders/shared/mip_level.h"

// The two texels along one axis that a linear filter mixes.
struct texel_pair {
    bits indices[2];
    real weights[2];
};

SHARED struct texel_pair texel_pair_at(real place, real size, bool wraps)
{
    real at = real_clamp(place, 0, 1) * size - 0.5f, first = real_floor(at);
    real last = size - 1.0f, zero = splat(0);
    return (struct texel_pair){
        {bits_of(real_choose(first < 0, wraps ? last : zero, first)),
         bits_of(real_choose(first >= last, wraps ? zero : last, first + 1.0f))},
        {1.0f - (at - first), at - first}};
}

SHARED real4 real4_add(real4 sum, real weight, real4 value)
{
    return (real4){sum.x + weight * value.x, sum.y + weight * value.y, sum.z + weight * value.z,
                   sum.w + weight * value.w};
}

SHARED real place_wrap(real place, enum texture_wrap wrap)
{
    if (wrap == WRAP_MIRROR)
        return real_abs(place - 2.0f * real_floor(0.5f * place + 0.5f));
    return wrap == WRAP_REPEAT ? place - real_floor(place) : place;
}

// From 0 to 255, but for an sRGB texture's colours, which are squared.
SHARED real4 texel_unpack(const struct host_texture *texture, bits texel)
{
    real4 value = {real_of(texel & 255), real_of(texel >> 8 & 255), real_of(texel >> 16 & 255),
                   real_of(texel >> 24)};
    if (texture->is_srgb)
        value = (real4){value.x * value.x, value.y * value.y, value.z * value.z, value.w};
    return value;
}

// A bilinear mix of unpacked texels.
SHARED real4 level_sample(const struct host_texture *texture, bits level, real u, real v)
{
    real width = real_max(real_of(splat_bits(texture->width) >> level), splat(1));
    real height = real_max(real_of(splat_bits(texture->height) >> level), splat(1));
    struct texel_pair x =
        texel_pair_at(place_wrap(u, texture->wrap[0]), width, texture->wrap[0] == WRAP_REPEAT);
    struct texel_pair y =
        texel_pair_at(place_wrap(v, texture->wrap[1]), height, texture->wrap[1] == WRAP_REPEAT);
    struct addresses levels = addresses_of(level);
    real4 sum = {0};
    UNROLLED
    for (int corner = 0; corner < 4; corner++) {
        struct addresses texels =
            addresses_of(y.indices[corner / 2] * bits_of(width) + x.indices[corner % 2]);
#define TEXEL_AT(lane) texture->levels[levels.at[lane]][texels.at[lane]]
        sum = real4_add(sum, x.weights[corner % 2] * y.weights[corner / 2],
                        texel_unpack(texture, (bits){ALL_LANES(TEXEL_AT)}));
    }
    return sum;
}

// Trilinear, with the level that suits the steps to the next pixels. The colour is linear.
static __attribute__((noinline, unused)) real4 texture_sample(const struct host_texture *texture,
                                                              v3 uv, v3 across, v3 down)
{
    real last = splat((float)(texture->level_count - 1));
    real level = real_clamp(mip_level(across, down, (float)texture->width, (float)texture->height),
                            0, last[0]);
    real finer = real_floor(level), coarser = level - finer;
    real4 sum =
        real4_add((real4){0}, 1.0f - coarser, level_sample(texture, bits_of(finer), uv.x, uv.y));
    if (any_lane(coarser > 0))
        sum = real4_add(sum, coarser,
                        level_sample(texture, bits_of(real_min(finer + 1.0f, last)), uv.x, uv.y));
    const float unit = 1.0f / 255;
    if (!texture->is_srgb)
        return real4_add((real4){0}, splat(unit), sum);
    return (real4){srgb_decode(unit * real_sqrt(sum.x)), srgb_decode(unit * real_sqrt(sum.y)),
                   srgb_decode(unit * real_sqrt(sum.z)), unit * sum.w};
}

#endif
