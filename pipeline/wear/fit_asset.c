// Makes an asset of a fitted groom.
#include "pipeline/wear/curves.h"
#include "pipeline/wear/fit.h"

#include <stdlib.h>
#include <string.h>

// An array that is absent stays so. A failure clears `ok`.
static void *array_copy(const void *array, size_t count, size_t size, bool *ok)
{
    void *copy = array ? calloc(count, size) : NULL;
    *ok &= copy || !array;
    return copy ? memcpy(copy, array, count * size) : NULL;
}

#define COPY(array, count) ((array) = array_copy(array, count, sizeof *(array), &ok))

static struct asset *hair_mesh_remake(struct hair_mesh mesh, const struct groom_params *params,
                                      struct failure *failure)
{
    bool ok = true;
    COPY(mesh.uvs, mesh.guide_count);
    COPY(mesh.densities, mesh.guide_count);
    COPY(mesh.bundles, mesh.bundle_count);
    if (ok)
        return asset_from_hair_mesh(&mesh, params, failure);
    hair_mesh_clear(&mesh);
    fail_no_memory(failure);
    return NULL;
}

static struct asset *strands_remake(struct strands strands, float scale,
                                    const struct groom_params *params, struct failure *failure)
{
    size_t point_count = strands.offsets[strands.count];
    bool ok = true;
    COPY(strands.offsets, (size_t)strands.count + 1);
    COPY(strands.colors, point_count);
    COPY(strands.widths, point_count);
    COPY(strands.group_names, strands.group_count);
    COPY(strands.groups, strands.count);
    COPY(strands.names.text, strands.names.size);
    for (size_t i = 0; strands.widths && i < point_count; i++)
        strands.widths[i] *= scale;
    if (ok)
        return asset_from_strands(&strands, params, failure);
    strands_clear(&strands);
    fail_no_memory(failure);
    return NULL;
}

struct asset *fit_groom(const struct fit_source *source, const struct wearer *wearer,
                        struct failure *failure)
{
    const struct asset_info *groom = source->groom;
    float(*points)[3] = fit_points(source, wearer, failure);
    if (!points)
        return NULL;
    float scale = wearer->space.unit / source->space.unit;
    struct groom_params params = {
        .metre = groom->metre * scale,
        .strand_width = groom->strand_width * scale,
        .style = groom->hair_mesh ? source->style : NULL,
        .coarse_occlusion = true,
    };
    if (groom->hair_mesh) {
        struct hair_mesh mesh = *groom->hair_mesh;
        mesh.points = points;
        return hair_mesh_remake(mesh, &params, failure);
    }
    struct strands strands = *groom->strands;
    strands.points = points;
    return strands_remake(strands, scale, &params, failure);
}
