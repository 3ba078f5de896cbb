#include "pipeline/wear/headwear.h"

#include "pipeline/base/bounds.h"

#include <stdlib.h>

enum { ROWS = 48, COLUMNS = 96 };
static const float reach = 0.5f;

bool headwear_measure(struct headwear *headwear, const struct bvh *triangles)
{
    *headwear = (struct headwear){0};
    if (!triangles->triangle_count)
        return true;
    if (!(headwear->distances = calloc((size_t)(ROWS + 1) * COLUMNS, sizeof(float))))
        return false;
    for (int row = 0; row <= ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            float down = GLM_PIf * (float)row / ROWS;
            float around = 2 * GLM_PIf * ((float)column / COLUMNS - 0.5f);
            vec3s way = xyz(sinf(down) * sinf(around), cosf(down), sinf(down) * cosf(around));
            struct bvh_hit hit;
            headwear->distances[row * COLUMNS + column] =
                bvh_ray(triangles, (float[3]){0}, way.raw, reach, &hit) ? hit.distance : INFINITY;
        }
    }
    return true;
}

void headwear_clear(struct headwear *headwear)
{
    free(headwear->distances);
    headwear->distances = NULL;
}

size_t headwear_bytes(const struct headwear *headwear)
{
    return headwear->distances ? sizeof(float) * (ROWS + 1) * COLUMNS : 0;
}

// The least of the four neighbours keeps hair under a rim.
float headwear_distance(const struct headwear *headwear, vec3s point)
{
    if (!headwear->distances)
        return INFINITY;
    float down = atan2f(hypotf(point.x, point.z), point.y) / GLM_PIf;
    float around = atan2f(point.x, point.z) / (2 * GLM_PIf) + 0.5f;
    int row = (int)clampf(down * ROWS, 0, ROWS - 1);
    int column = (int)clampf(around * COLUMNS, 0, COLUMNS - 1);
    float least = INFINITY;
    for (int k = 0; k < 4; k++)
        least =
            fminf(least, headwear->distances[(row + k / 2) * COLUMNS + (column + k % 2) % COLUMNS]);
    return least;
}
