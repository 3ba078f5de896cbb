#include "pipeline/authoring/roots_on_head.h"

#include "pipeline/base/bounds.h"

enum { ROOTS_TRIED = 64 };

static const float *root_of(const struct asset_info *groom, size_t tried)
{
    const struct hair_mesh *mesh = groom->hair_mesh;
    if (mesh)
        return mesh->points[tried * mesh->guide_count / ROOTS_TRIED * mesh->layer_count];
    const struct strands *strands = groom->strands;
    return strands->points[strands->offsets[tried * strands->count / ROOTS_TRIED]];
}

static bool is_near(const struct bounds *box, const float point[3], float margin)
{
    for (int axis = 0; axis < 3; axis++)
        if (point[axis] < box->min[axis] - margin || point[axis] > box->max[axis] + margin)
            return false;
    return true;
}

// A triangle's box stands in for it, which errs towards a fit.
bool groom_fits(const struct asset_info *groom, const struct asset_info *mesh)
{
    const struct triangles *surface = mesh->triangles;
    float margin = bounds_diagonal(&groom->bounds) / 10;
    bool is_on_surface[ROOTS_TRIED] = {0};
    uint32_t found = 0;
    for (uint32_t first = 0; first < surface->index_count && 2 * found <= ROOTS_TRIED; first += 3) {
        struct bounds box = BOUNDS_EMPTY;
        for (uint32_t corner = first; corner < first + 3; corner++)
            bounds_add(&box, surface->vertices[surface->indices[corner]].position);
        for (size_t i = 0; i < ROOTS_TRIED; i++) {
            if (!is_on_surface[i] && is_near(&box, root_of(groom, i), margin)) {
                is_on_surface[i] = true;
                found++;
            }
        }
    }
    return 2 * found > ROOTS_TRIED;
}
