// An image in the host's memory, as the native rasterizer reads it.
#ifndef GROOMD_PIPELINE_BASE_HOST_IMAGE_H
#define GROOMD_PIPELINE_BASE_HOST_IMAGE_H

#include "pipeline/base/srgb.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct host_image {
    void *data;
    uint32_t width, height, depth;
};

enum { TEXTURE_MAX_LEVELS = 13 };

// A mesh's texture, of four bytes a texel. Each level is the one before, halved and rounded down to
// at least 1.
struct host_texture {
    uint32_t *levels[TEXTURE_MAX_LEVELS]; // the first is borrowed, and never written
    uint32_t width, height, level_count;
    uint8_t wrap[2]; // enum texture_wrap
    bool is_srgb;
    atomic_bool has_mipmaps; // they are filled when the texture is first seen
};

static inline uint32_t level_side(uint32_t side, uint32_t level)
{
    return side >> level ? side >> level : 1;
}

#endif
