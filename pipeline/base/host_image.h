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
    // All are borrowed. The first is never written, and the rest are set before each draw.
    uint32_t *levels[TEXTURE_MAX_LEVELS];
    uint32_t width, height, level_count;
    uint8_t wrap[2]; // enum texture_wrap
    bool is_srgb;
    atomic_bool awaits_mipmaps; // their memory is new, and the next draw fills it
};

static inline uint32_t level_side(uint32_t side, uint32_t level)
{
    return side >> level ? side >> level : 1;
}

#endif
