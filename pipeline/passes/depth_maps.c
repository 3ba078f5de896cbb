// The meshes' shadow maps, as tiles of one image that is kept between frames.
#include "pipeline/passes/meshes.h"
#include "pipeline/passes/shadow_views.h"

#include <stdlib.h>

enum { BUST_SIDE = 512, BODY_SIDE = 1024, ATLAS_SIDE = 2048 };

// It has no padding, since it is compared as bytes.
struct tile_key {
    struct light_view view;
    uint64_t asset, side;
};

// A texel of about a millimetre softens a face's shadows pleasantly. A whole body needs more.
static uint32_t side_wanted(const struct placement *placement)
{
    float smallest_groom = placement->groom_count ? INFINITY : 0, largest_mesh = 0;
    for (uint32_t i = 0; i < placement->count; i++) {
        const struct object *object = &placement->objects[i];
        if (object->groom)
            smallest_groom = fminf(smallest_groom, object->scene_scale);
        else
            largest_mesh = fmaxf(largest_mesh, object->radius);
    }
    return largest_mesh < 0.45f * smallest_groom ? BUST_SIDE : BODY_SIDE;
}

// Lists each different map once, and gives each caster its place in that list.
static uint32_t tiles_list(struct job *job, uint32_t wanted, struct tile_key *tiles)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < job->caster_count; i++) {
        struct caster *caster = &job->casters[i];
        if (!caster->object->mesh)
            continue;
        tiles[count] = (struct tile_key){caster->view, (uintptr_t)caster->object->asset, wanted};
        caster->slot = 0;
        while (bytes_compare(&tiles[caster->slot], &tiles[count], sizeof *tiles))
            caster->slot++;
        count += caster->slot == count;
    }
    return count;
}

void depth_maps_record(struct job *job)
{
    struct tile_key *tiles =
        aligned_alloc(_Alignof(struct tile_key), (job->caster_count + 1) * sizeof *tiles);
    if (!tiles) {
        fail_no_memory(gpu_failure(job->gpu));
        return;
    }
    uint32_t wanted = side_wanted(&job->placement), count = tiles_list(job, wanted, tiles),
             columns = 1;
    while (columns * columns < count)
        columns++;
    uint32_t side = ATLAS_SIDE / columns < wanted ? ATLAS_SIDE / columns : wanted;
    side = count ? side & ~1u : 2;
    // A shader's tiles are measured in one unit for both axes, so the atlas is square.
    uint32_t atlas_side = columns * side;

    struct resource_key key = {RESOURCE_DERIVED, tiles, count * sizeof *tiles};
    struct resource *resource = resource_find(job->resources, key);
    bool is_new = !resource;
    if (is_new && (resource = resource_add(job->resources, key, 0, 0)))
        resource->target = gpu_target_create(job->gpu, atlas_side, atlas_side, false, false);
    free(tiles);
    if (!resource || !resource->target)
        return;
    job->depth_maps = resource->target->depth;
    if (is_new)
        gpu_target_clear(job->gpu, resource->target,
                         (VkRect2D){.extent = {atlas_side, atlas_side}});

    for (uint32_t i = 0, drawn = 0; i < job->caster_count; i++) {
        struct caster *caster = &job->casters[i];
        if (!caster->object->mesh)
            continue;
        uint32_t column = caster->slot % columns, row = caster->slot / columns;
        caster->side = side;
        glm_vec4_ucopy((vec4){((float)column + 0.5f) / (float)columns,
                              ((float)row + 0.5f) / (float)columns, 0.5f / (float)columns, 0},
                       caster->tile);
        if (is_new && caster->slot == drawn) {
            mesh_depth_record(job, caster, resource->target,
                              (VkOffset2D){(int32_t)(column * side), (int32_t)(row * side)});
            drawn++;
            job->shadow_maps_built++;
        }
    }
}
