// Chooses the level at which a mesh's texture is read.
#ifndef GROOMD_SHADERS_SHARED_MIP_LEVEL_H
#define GROOMD_SHADERS_SHARED_MIP_LEVEL_H

#include "shaders/shared/basics.h"

// A trilinear filter is wider than its pixel, so textures are read from a finer level.
#define MIP_BIAS (-0.5f)
// At a grazing angle a pixel covers a long strip of the texture. A square of that length would take
// in other parts of an atlas, so the filter is at most this many times as wide as the strip.
#define MOST_STRETCH 3.0f

// The steps to the next pixels are in the texture's coordinates, and its size is in texels.
SHARED real mip_level(v3 across, v3 down, float width, float height)
{
    real longest = real_max(real_square(across.x * width) + real_square(across.y * height),
                            real_square(down.x * width) + real_square(down.y * height));
    real area = (across.x * down.y - across.y * down.x) * (width * height);
    real square = real_min(longest, real_square(MOST_STRETCH * area) / (longest + 1e-20f));
    return real_max(0.5f * real_log2(real_max(square, splat(1.0f))) + MIP_BIAS, splat(0.0f));
}

#endif
