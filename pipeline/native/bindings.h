// How the passes that work on pixels read their inputs on the host. Define PARAMS first, as the
// type of the pass's own block. shaders/device/bindings.glsl is the same on the device.
#ifndef GROOMD_PIPELINE_NATIVE_BINDINGS_H
#define GROOMD_PIPELINE_NATIVE_BINDINGS_H

#include "pipeline/native/inputs.h"
#include "pipeline/native/memory.h"
#include "pipeline/native/texture.h"
#include "shaders/shared/color.h"

typedef const struct pixel_inputs *pass_inputs;

#define params_of(from) (*(const PARAMS *)(from)->params)
#define lighting_of(from) (*(from)->lighting)
#define totals_of(from) (*(const draw_totals *)(from)->buffers[BUFFER_TOTALS])
#define constant_of(from, name) ((from)->constants[CONSTANT_##name])

#define gbuffer_load(from, index) records_gather((from)->buffers[BUFFER_GBUFFER], 16, index)
#define gbuffer_word_load(from, index) words_gather((from)->buffers[BUFFER_GBUFFER], index)
#define sample_word_load(from, index) words_gather((from)->buffers[BUFFER_SAMPLES], index)
#define mask_load(from, index) words_gather((from)->buffers[BUFFER_MASKS], index)
#define shaded_load(from, index) records_gather((from)->buffers[BUFFER_SHADED], 16, index)
#define meshes_load(from, index) records_gather((from)->buffers[BUFFER_MESHES], 16, index)
#define hair_load(from, index) records_gather((from)->buffers[BUFFER_HAIR], 16, index)
#define blended_load(from, index) records_gather((from)->buffers[BUFFER_BLENDED], 16, index)
#define opacity_load(from, index) records_gather((from)->buffers[BUFFER_OPACITY], 16, index)

#define material_sample(from, which, uv, across, down)                                             \
    texture_sample((from)->textures[which], uv, across, down)

SHARED struct texel_pair pair_find(real place, uint32_t size, bool wraps)
{
    return texel_pair_at(place, splat((float)size), wraps);
}

// Half floats that are not negative. The smallest count as 0, since denormal numbers are slow.
SHARED real half_unpack(bits half)
{
    return real_choose((whole)half < 0x400, splat(0), (real)((half << 13) + (112u << 23)));
}

SHARED real4 halves_filter(const struct host_image *image, bits layer, real u, real v, bool wraps)
{
    const uint64_t *texels = image->data;
    struct texel_pair x = pair_find(u, image->width, wraps), y = pair_find(v, image->height, false);
    real4 sum = {0};
    UNROLLED
    for (int corner = 0; corner < 4; corner++) {
        struct word_pairs texel = pairs_gather(
            texels, sizeof *texels,
            (layer * image->height + y.indices[corner / 2]) * image->width + x.indices[corner % 2]);
        sum = real4_add(sum, x.weights[corner % 2] * y.weights[corner / 2],
                        (real4){half_unpack(texel.low & 0xffff), half_unpack(texel.low >> 16),
                                half_unpack(texel.high & 0xffff), half_unpack(texel.high >> 16)});
    }
    return sum;
}

// The azimuth table is read between the middles of its texels, so wrapping is right for both uses.
SHARED real4 table_sample(pass_inputs from, real u, real v)
{
    return halves_filter(&from->images[IMAGE_TABLE], splat_bits(0), u, v, true);
}

SHARED real4 probe_sample(pass_inputs from, real u, real v, real level)
{
    const struct host_image *probe = &from->images[IMAGE_PROBE];
    struct texel_pair layers = pair_find(level, probe->depth, false);
    real4 sum = {0};
    for (int i = 0; i < 2; i++)
        if (any_lane(layers.weights[i] > 0))
            sum = real4_add(sum, layers.weights[i],
                            halves_filter(probe, layers.indices[i], u, v, true));
    return sum;
}

SHARED real4 bytes_filter(const struct host_image *image, v3 at)
{
    struct texel_pair x = pair_find(at.x, image->width, false),
                      y = pair_find(at.y, image->height, false);
    struct texel_pair z = pair_find(at.z, image->depth, false);
    real4 sum = {0};
    UNROLLED
    for (int row = 0; row < 4; row++) {
        bits first = (z.indices[row / 2] * image->height + y.indices[row % 2]) * image->width;
        real weight = z.weights[row / 2] * y.weights[row % 2] * (1.0f / 255);
        UNROLLED
        for (int column = 0; column < 2; column++) {
            bits texel = words_gather(image->data, first + x.indices[column]);
            sum = real4_add(sum, weight * x.weights[column],
                            (real4){real_of(texel & 255), real_of(texel >> 8 & 255),
                                    real_of(texel >> 16 & 255), real_of(texel >> 24)});
        }
    }
    return sum;
}

SHARED real4 occluder_sample(pass_inputs from, uint32_t index, v3 at)
{
    return bytes_filter(&from->images[IMAGE_OCCLUDERS + index], at);
}

SHARED real4 own_volume_sample(pass_inputs from, v3 at)
{
    return bytes_filter(&from->images[IMAGE_OWN_VOLUME], at);
}

SHARED real4 file_color_sample(pass_inputs from, v3 at)
{
    real4 texel = bytes_filter(&from->images[IMAGE_COLORS], at);
    return (real4){srgb_decode(texel.x), srgb_decode(texel.y), srgb_decode(texel.z), texel.w};
}

SHARED real depth_map_load(pass_inputs from, real u, real v)
{
    const struct host_image *map = &from->images[IMAGE_DEPTH_MAPS];
    float side = (float)map->width;
    return (real)words_gather(map->data, bits_of(v * side) * map->width + bits_of(u * side));
}

SHARED real4 spline_weights(real f)
{
    real g = 1.0f - f;
    return (real4){g * g * g * (1.0f / 6), 2.0f / 3 - f * f * (1.0f - 0.5f * f),
                   2.0f / 3 - g * g * (1.0f - 0.5f * g), f * f * f * (1.0f / 6)};
}

// The lit fraction of the 4 x 4 texels around a place, with the weights of a cubic B-spline.
SHARED real depth_map_sample(pass_inputs from, real u, real v, real depth)
{
    const struct host_image *map = &from->images[IMAGE_DEPTH_MAPS];
    float side = (float)map->width;
    real x = real_clamp(u * side - 0.5f, 1, side - 2.001f),
         y = real_clamp(v * side - 0.5f, 1, side - 2.001f);
    bits first = (bits_of(y) - 1) * map->width + bits_of(x) - 1;
    real4 across = spline_weights(x - real_floor(x)), down = spline_weights(y - real_floor(y));
    const real rows[4] = {down.x, down.y, down.z, down.w};
    real lit = splat(0), none = lit;
    UNROLLED
    for (uint32_t row = 0; row < 4; row++) {
        real4 texels = reals_gather(map->data, sizeof(float), first + row * map->width);
        lit += rows[row] * (real_choose(depth >= texels.x, across.x, none) +
                            real_choose(depth >= texels.y, across.y, none) +
                            real_choose(depth >= texels.z, across.z, none) +
                            real_choose(depth >= texels.w, across.w, none));
    }
    return lit;
}

#endif
