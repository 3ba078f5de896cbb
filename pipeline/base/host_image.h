// An image in the host's memory, as the native rasterizer reads it.
#ifndef GROOMD_PIPELINE_BASE_HOST_IMAGE_H
#define GROOMD_PIPELINE_BASE_HOST_IMAGE_H

#include "pipeline/base/srgb.h"

#include <stddef.h>
#include <stdint.h>

// With mipmaps, each level follows the one before, halved and rounded down to at least 1.
struct host_image {
    void *data;
    uint32_t width, height, depth, levels;
};

static inline uint32_t level_side(uint32_t side, uint32_t level)
{
    return side >> level ? side >> level : 1;
}

// How many texels come before a level.
static inline size_t level_offset(const struct host_image *texels, uint32_t level)
{
    size_t offset = 0;
    for (uint32_t i = 0; i < level; i++)
        offset +=
            (size_t)level_side(texels->width, i) * level_side(texels->height, i) * texels->depth;
    return offset;
}

// These two are for 8-bit sRGB with alpha. The first fills every level from the one above.
void mipmaps_build(const struct host_image *texels);
// Trilinear and repeating. The colour is linear.
void texture_sample(const struct host_image *texels, float u, float v, float level, float color[4]);

#endif
