// Sums up the depths of a pixel's four mesh samples as an edge: how near it is, how many samples it
// covers, and how near whatever shows beside it is. Nearness is 1 / depth, and 0 for nothing.
#ifndef GROOMD_SHADERS_SHARED_EDGE_H
#define GROOMD_SHADERS_SHARED_EDGE_H

#include "shaders/shared/color.h"

// Samples within a few pixels' width of one another in depth are taken for one surface. This is
// the least ratio of their nearness.
SHARED real surface_ratio(tile_params tile)
{
    return 1.0f - real_min(4.0f * v3_length(v3_of(tile.ray_dx)), splat(0.5f));
}

// Returns the pixel's record in the mesh buffer. The sample count takes the edge's lowest 3 bits.
SHARED bits4 edge_pack(tile_params tile, rgb color, real alpha, real4 nearness)
{
    real nearest = real_max(real_max(nearness.x, nearness.y), real_max(nearness.z, nearness.w));
    real farthest = real_min(real_min(nearness.x, nearness.y), real_min(nearness.z, nearness.w));
    real least = nearest * surface_ratio(tile), one = splat(1.0f), none = splat(0.0f);
    real first = real_choose(nearness.x < least, none, one),
         second = real_choose(nearness.y < least, none, one);
    real third = real_choose(nearness.z < least, none, one),
         fourth = real_choose(nearness.w < least, none, one);
    real count = first + second + third + fourth;
    real edge =
        (first * nearness.x + second * nearness.y + third * nearness.z + fourth * nearness.w) /
        count;
    return layer_pack(
        color, alpha,
        bits_choose(nearest > 0.0f, (real_as_bits(edge) & ~7u) | bits_of(count), splat_bits(0u)),
        real_as_bits(real_choose(count == 4.0f, edge, farthest)));
}

// A nearness from such a record, as a depth in the groom's range.
SHARED real edge_depth(tile_params tile, bits nearness)
{
    real depth = 1.0f / real_max(bits_as_real(nearness), splat(1e-20f));
    return real_clamp((depth - tile.near) / tile.depth_range, -1.0f, 2.0f);
}

#endif
