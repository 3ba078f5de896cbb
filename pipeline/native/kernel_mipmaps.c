// Fills a texture's smaller levels.
#include "pipeline/native/kernels.h"

#include "pipeline/native/texture.h"

SHARED bits texel_pack(const struct host_texture *texture, real4 value)
{
    if (texture->is_srgb)
        value = (real4){real_sqrt(value.x), real_sqrt(value.y), real_sqrt(value.z), value.w};
    return bits_of(value.x + 0.5f) | bits_of(value.y + 0.5f) << 8 | bits_of(value.z + 0.5f) << 16 |
           bits_of(value.w + 0.5f) << 24;
}

// The sum of each lane's two texels, in a row of `width`.
SHARED real4 pairs_sum(const struct host_texture *texture, const uint32_t *row, uint32_t width,
                       bits x)
{
    struct word_pairs pairs = {splat_bits(*row), splat_bits(*row)};
    if (width > 1)
        pairs = pairs_gather(row, 2 * sizeof *row, x);
    return real4_add(texel_unpack(texture, pairs.low), splat(1), texel_unpack(texture, pairs.high));
}

static void level_fill(const struct host_texture *texture, uint32_t level)
{
    uint32_t width = level_side(texture->width, level),
             above = level_side(texture->width, level - 1);
    size_t down = level_side(texture->height, level - 1) > 1 ? above : 0;
    for (size_t y = 0; y < level_side(texture->height, level); y++) {
        const uint32_t *row = texture->levels[level - 1] + 2 * y * above;
        for (uint32_t x = 0; x < width; x += LANES) {
            bits places = bits_of(real_min(real_of(lane_indices() + x), splat((float)(width - 1))));
            real4 mean =
                real4_add((real4){0}, splat(0.25f), pairs_sum(texture, row, above, places));
            mean = real4_add(mean, splat(0.25f), pairs_sum(texture, row + down, above, places));
            bits texels = texel_pack(texture, mean);
            uint32_t *first = texture->levels[level] + y * width + x;
            if (x + LANES <= width)
                memcpy(first, &texels, sizeof texels);
            else
                memcpy(first, &texels, (width - x) * sizeof *first);
        }
    }
}

void KERNEL(mipmaps_fill)(const struct host_texture *texture)
{
    for (uint32_t level = 1; level < texture->level_count; level++)
        level_fill(texture, level);
}
