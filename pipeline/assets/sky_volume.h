// How much of the sky an object leaves visible at each place in and around it.
#ifndef GROOMD_PIPELINE_ASSETS_SKY_VOLUME_H
#define GROOMD_PIPELINE_ASSETS_SKY_VOLUME_H

#include "pipeline/api/asset.h"

enum { SKY_VOLUME_MAX_SIDE = 256 };

struct sky_volume {
    uint32_t size[3];
    float corner[3], voxel;
    // x runs fastest. The mean of visibility x direction, plus a half, and the mean visibility.
    uint8_t (*texels)[4];
};

// Lays about `voxels` cubes over the box and a margin around it, and allocates the texels.
bool sky_volume_init(struct sky_volume *volume, const struct bounds *box, float margin,
                     float voxels);

// The same with cubes of about that size, on a lattice through the origin. They are doubled in size
// until there are at most `most_voxels`.
bool sky_volume_init_aligned(struct sky_volume *volume, const struct bounds *box, float padding,
                             float voxel, float most_voxels);

static inline size_t sky_volume_count(const struct sky_volume *volume)
{
    return (size_t)volume->size[0] * volume->size[1] * volume->size[2];
}

// `moments` is the mean of visibility x direction, then of visibility.
void sky_volume_store(struct sky_volume *volume, size_t index, const float moments[4]);

// The eight voxels around a point, with their trilinear weights.
struct voxel_corners {
    size_t indices[8];
    float weights[8];
};
void sky_volume_corners(const struct sky_volume *volume, const float point[3],
                        struct voxel_corners *corners);

float sky_volume_mean(const struct sky_volume *volume, const float point[3]);

#endif
