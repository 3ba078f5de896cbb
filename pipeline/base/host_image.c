#include "pipeline/base/host_image.h"

#include "pipeline/base/bounds.h"

// Squares stand in for linear light, and alpha is linear already.
void mipmaps_build(const struct host_image *texels)
{
    for (uint32_t level = 1; level < texels->levels; level++) {
        const uint8_t *above = (const uint8_t *)texels->data + 4 * level_offset(texels, level - 1);
        uint8_t *next = (uint8_t *)texels->data + 4 * level_offset(texels, level);
        size_t width = level_side(texels->width, level - 1),
               height = level_side(texels->height, level - 1);
        size_t right = width > 1 ? 4 : 0, down = height > 1 ? 4 * width : 0;
        for (size_t y = 0; y < level_side(texels->height, level); y++) {
            for (size_t x = 0; x < 4 * (size_t)level_side(texels->width, level); x++) {
                const uint8_t *first = above + 8 * (y * width + x / 4) + x % 4;
                int a = first[0], b = first[right], c = first[down], d = first[right + down];
                *next++ =
                    (uint8_t)(x % 4 == 3
                                  ? (a + b + c + d + 2) / 4
                                  : lrintf(sqrtf((float)(a * a + b * b + c * c + d * d)) / 2));
            }
        }
    }
}

static void level_add(const struct host_image *texels, uint32_t level, float u, float v,
                      float weight, float sum[4])
{
    const uint8_t *data = (const uint8_t *)texels->data + 4 * level_offset(texels, level);
    uint32_t width = level_side(texels->width, level), height = level_side(texels->height, level);
    // A whole turn is added, so that the half texel before the first stays positive.
    float x = (u + 1) * (float)width - 0.5f, y = (v + 1) * (float)height - 0.5f;
    uint32_t left = (uint32_t)x, top = (uint32_t)y;
    const float across[2] = {1 + (float)left - x, x - (float)left};
    const float down[2] = {1 + (float)top - y, y - (float)top};
    for (uint32_t corner = 0; corner < 4; corner++) {
        const uint8_t *texel = data + 4 * ((size_t)((top + corner / 2) % height) * width +
                                           (left + corner % 2) % width);
        for (int channel = 0; channel < 4; channel++)
            sum[channel] += weight * across[corner % 2] * down[corner / 2] * (float)texel[channel];
    }
}

void texture_sample(const struct host_image *texels, float u, float v, float level, float color[4])
{
    u = clampf(u - floorf(u), 0, 1);
    v = clampf(v - floorf(v), 0, 1);
    level = clampf(level, 0, (float)(texels->levels - 1));
    float coarser = level - floorf(level), sum[4] = {0};
    level_add(texels, (uint32_t)level, u, v, (1 - coarser) / 255, sum);
    if (coarser > 0)
        level_add(texels, (uint32_t)level + 1, u, v, coarser / 255, sum);
    for (int channel = 0; channel < 4; channel++)
        color[channel] = channel < 3 ? srgb_to_linear(sum[channel]) : sum[channel];
}
