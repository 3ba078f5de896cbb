// The meshes' shadow maps, as cells of one image that is kept between frames.
#include "pipeline/passes/meshes.h"
#include "pipeline/passes/shadow_views.h"

#include <stdlib.h>

// Rows that are a power of two long would all compete for the same places in a processor's cache.
enum { BUST_SIDE = 520, BODY_SIDE = 1016, ATLAS_SIDE = 2048, FILTER_TEXELS = 4 };

// A texel of about a millimetre softens a face's shadows pleasantly. A whole body needs more.
static uint32_t side_wanted(const struct instances *instances)
{
    float smallest_groom = instances->groom_count ? INFINITY : 0, largest_mesh = 0;
    for (uint32_t i = 0; i < instances->count; i++) {
        const struct instance *instance = &instances->all[i];
        if (instance->groom)
            smallest_groom = fminf(smallest_groom, instance->scene_scale);
        else
            largest_mesh = fmaxf(largest_mesh, instance->radius);
    }
    return largest_mesh < 0.45f * smallest_groom ? BUST_SIDE : BODY_SIDE;
}

// Lists each different map once, and gives each shadow view its place in that list.
static uint32_t cells_list(struct frame_context *context, uint32_t wanted, struct shadow_key *cells,
                           uint64_t *owners)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < context->shadow_map_count; i++) {
        struct shadow_view *map = &context->shadow_maps[i];
        if (!map->instance->mesh)
            continue;
        map->side = wanted;
        cells[count] = shadow_key_of(map);
        owners[count] = cells[count].geometry;
        map->slot = 0;
        while (bytes_compare(&cells[map->slot], &cells[count], sizeof *cells))
            map->slot++;
        count += map->slot == count;
    }
    return count;
}

void depth_maps_record(struct frame_context *context)
{
    struct shadow_key *cells =
        aligned_alloc(_Alignof(struct shadow_key), (context->shadow_map_count + 1) * sizeof *cells);
    uint64_t *owners = calloc(context->shadow_map_count + 1, sizeof *owners);
    if (!cells || !owners) {
        free(cells);
        free(owners);
        fail_no_memory(gpu_failure(context->gpu));
        return;
    }
    uint32_t wanted = side_wanted(&context->instances),
             count = cells_list(context, wanted, cells, owners), columns = 1;
    while (columns * columns < count)
        columns++;
    uint32_t side = ATLAS_SIDE / columns < wanted ? ATLAS_SIDE / columns : wanted;
    side = count ? side & ~1u : 2;
    // Nothing reads further than a filter's width past the last row of cells.
    uint32_t width = columns * side;
    uint32_t rows_read = (count + columns - 1) / columns * side + FILTER_TEXELS;
    rows_read = rows_read < width ? rows_read : width;
    // Cells are measured in one unit for both axes, so a device's sampler needs a square.
    uint32_t height = gpu_info(context->gpu)->host_draws ? rows_read : width;

    struct resource_key key = {RESOURCE_DERIVED, cells, count * sizeof *cells, owners, count};
    struct resource *resource = resource_find(context->cache, key);
    bool is_new = !resource;
    if (is_new && (resource = resource_add(context->cache, key, 0, 0)))
        resource->target = gpu_target_create(context->gpu, width, height, false, false);
    free(cells);
    free(owners);
    if (!resource || !resource->target)
        return;
    context->depth_maps = resource->target->depth;
    if (is_new)
        gpu_target_clear(context->gpu, resource->target, (VkRect2D){.extent = {width, rows_read}});

    for (uint32_t i = 0, drawn = 0; i < context->shadow_map_count; i++) {
        struct shadow_view *map = &context->shadow_maps[i];
        if (!map->instance->mesh)
            continue;
        uint32_t column = map->slot % columns, row = map->slot / columns;
        map->side = side;
        glm_vec4_ucopy((vec4){((float)column + 0.5f) / (float)columns,
                              ((float)row + 0.5f) / (float)columns, 0.5f / (float)columns, 0},
                       map->cell);
        if (is_new && map->slot == drawn) {
            mesh_depth_record(context, map, resource->target,
                              (VkOffset2D){(int32_t)(column * side), (int32_t)(row * side)});
            drawn++;
            context->shadow_maps_built++;
        }
    }
}
