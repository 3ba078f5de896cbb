#include "pipeline/assets/sky_volume.h"

#include "pipeline/base/bounds.h"

#include <stdlib.h>

bool sky_volume_init(struct sky_volume *volume, const struct bounds *box, float margin,
                     float voxels)
{
    float padding = margin * fmaxf(bounds_diagonal(box), 1e-6f);
    float sides[3];
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = box->max[axis] - box->min[axis] + 2 * padding;
    volume->voxel = cbrtf(sides[0]) * cbrtf(sides[1]) * cbrtf(sides[2] / voxels);
    for (int axis = 0; axis < 3; axis++) {
        volume->size[axis] =
            (uint32_t)clampf(ceilf(sides[axis] / volume->voxel), 2, SKY_VOLUME_MAX_SIDE);
        volume->corner[axis] =
            (box->min[axis] + box->max[axis] - volume->voxel * (float)volume->size[axis]) / 2;
    }
    volume->texels = calloc(sky_volume_count(volume), sizeof *volume->texels);
    return volume->texels;
}

bool sky_volume_init_aligned(struct sky_volume *volume, const struct bounds *box, float padding,
                             float voxel, float most_voxels)
{
    float sides[3];
    volume->voxel = voxel / 2;
    do {
        volume->voxel *= 2;
        for (int axis = 0; axis < 3; axis++) {
            float first = floorf((box->min[axis] - padding) / volume->voxel);
            sides[axis] = fmaxf(ceilf((box->max[axis] + padding) / volume->voxel) - first, 2);
            volume->corner[axis] = first * volume->voxel;
        }
    } while (sides[0] * sides[1] * sides[2] > most_voxels ||
             fmaxf(fmaxf(sides[0], sides[1]), sides[2]) > 256);
    for (int axis = 0; axis < 3; axis++)
        volume->size[axis] = (uint32_t)sides[axis];
    volume->texels = calloc(sky_volume_count(volume), sizeof *volume->texels);
    return volume->texels;
}

void sky_volume_store(struct sky_volume *volume, size_t index, const float moments[4])
{
    for (int i = 0; i < 4; i++)
        volume->texels[index][i] =
            (uint8_t)lrintf(255 * clampf(moments[i] + (i < 3 ? 0.5f : 0), 0, 1));
}

void sky_volume_corners(const struct sky_volume *volume, const float point[3],
                        struct voxel_corners *corners)
{
    size_t first = 0, strides[3] = {1, volume->size[0], (size_t)volume->size[0] * volume->size[1]};
    float weights[3][2];
    for (int axis = 0; axis < 3; axis++) {
        float at = clampf((point[axis] - volume->corner[axis]) / volume->voxel - 0.5f, 0,
                          (float)volume->size[axis] - 1.001f);
        uint32_t cell = (uint32_t)at;
        first += cell * strides[axis];
        weights[axis][1] = at - (float)cell;
        weights[axis][0] = 1 - weights[axis][1];
    }
    for (size_t i = 0; i < 8; i++) {
        size_t x = i & 1, y = (i >> 1) & 1, z = i >> 2;
        corners->indices[i] = first + x + y * strides[1] + z * strides[2];
        corners->weights[i] = weights[0][x] * weights[1][y] * weights[2][z];
    }
}

float sky_volume_mean(const struct sky_volume *volume, const float point[3])
{
    struct voxel_corners corners;
    sky_volume_corners(volume, point, &corners);
    float sum = 0;
    for (int i = 0; i < 8; i++)
        sum += corners.weights[i] * (float)volume->texels[corners.indices[i]][3];
    return sum / 255;
}
