#include "pipeline/passes/hair.h"

#include "pipeline/base/bounds.h"
#include "pipeline/frame/cost_estimate.h"
#include "pipeline/passes/shade.h"
#include "pipeline/passes/strands.h"
#include "shaders/shared/style_bounds.h"

#include <string.h>

strand_view groom_view(const struct instance *groom, const struct tile *tile, tile_params *params)
{
    const struct view *view = tile->view;
    struct projection seen;
    view_project(view, groom, &seen);
    struct rect region = rect_intersect(seen.rect, tile->rect);
    float width = (float)view->width, height = (float)view->height;
    strand_view result = {
        .region = {region.left, region.top, region.right, region.bottom},
        .width = width,
        .height = height,
        .focal = view->focal * groom->scene_scale,
        .oblique = instance_stretch(groom) * hypotf(1, hypotf(width, height) / 2 / view->focal),
        .near_w = seen.near,
        .first_pixel = params->first_region_pixel,
    };
    for (int k = 0; k < 4; k++) {
        result.x[k] = seen.x[k];
        result.y[k] = seen.y[k];
        result.w[k] = seen.w[k];
        result.depth[k] = (seen.w[k] - (k == 3 ? seen.near : 0)) / (seen.far - seen.near);
    }
    memcpy(params->region, result.region, sizeof params->region);
    params->near = seen.near;
    params->depth_range = seen.far - seen.near;
    params->strand_pixels = groom->strand_width * result.focal;
    params->metre_pixels = result.focal;
    params->depth_metres = params->depth_range / groom->scene_scale;
    return result;
}

static bool is_auto(const struct scene *scene)
{
    return scene->filter.mode == METHOD_AUTO && scene->output == OUTPUT_COLOR;
}

static float pixels_a_metre(const struct instance *groom, const struct view *view)
{
    return groom->scene_scale * view->focal /
           glm_vec3_distance((float *)groom->center, (float *)view->eye);
}

// A mask tells how strands really overlap, which is of no use once LOD has left many of them out.
static float mask_weight(const struct scene *scene, const struct strand_pass *pass,
                         const struct view *view)
{
    const strand_params *params = &pass->params;
    if (!is_auto(scene) || params->lod_mode == LOD_PAPER)
        return 0;
    if (params->lod_mode == LOD_OFF)
        return 1;
    float kept =
        auto_fraction(params->lambda, splat(pixels_a_metre(pass->groom, view)), params->groom_size,
                      params->strand_width, (float)params->strand_count)[0];
    return fmaxf(4 * kept - 3, 0);
}

// A small groom's few pixels each hold whole locks, and one sample of those would sparkle.
uint32_t groom_samples(const struct scene *scene, const struct instance *groom,
                       const struct view *view)
{
    float pixels = bounds_diagonal(&groom->space->box) * pixels_a_metre(groom, view);
    uint32_t least = pixels < 64 ? 8 : pixels < 160 ? 4 : 1;
    return is_auto(scene) && least > scene->samples ? least : scene->samples;
}

void hair_record(struct frame_context *context, const struct batch *batch,
                 const struct instance *groom)
{
    struct strand_pass pass = {
        .groom = groom,
        .params = strand_params_of(context, groom),
        .target = TARGET_GBUFFER,
        .samples = groom_samples(context->scene, groom, batch->tiles[0].view),
    };
    pass.params.view_count = batch->count;
    pass.params.show_lod = context->scene->output == OUTPUT_LOD;
    tile_params tiles[MAX_VIEWS];
    uint32_t pixel_count = 0;
    for (uint32_t i = 0; i < batch->count; i++) {
        tiles[i] = tile_describe(batch, &batch->tiles[i], (struct rect){0});
        tiles[i].first_region_pixel = pixel_count;
        tiles[i].samples = pass.samples;
        pass.params.views[i] = groom_view(groom, &batch->tiles[i], &tiles[i]);
        pass.params.views[i].has_offsets = tiles[i].has_offsets =
            is_auto(context->scene) && tiles[i].strand_pixels > tiles[i].near;
        tiles[i].mask_weight = mask_weight(context->scene, &pass, batch->tiles[i].view);
        pass.params.has_masks |= tiles[i].mask_weight > 0;
        pass.cost +=
            strands_cost(context->scene, groom, batch->tiles[i].view, batch->tiles[i].rect);
        const int32_t *region = tiles[i].region;
        pixel_count += rect_area((struct rect){region[0], region[1], region[2], region[3]});
    }
    // The LOD pass looks at the whole view, so strands are counted in its first tile alone.
    pass.params.count_strands = !batch->tiles[0].is_later_tile;
    if (!pixel_count && !pass.params.count_strands)
        return;

    struct device_cache *cache = context->cache;
    pass.buffers[0] = scratch_buffer(cache, SCRATCH_GBUFFER, pixel_count * sizeof(gbuffer_pixel));
    if (pass.samples > 1)
        pass.buffers[1] =
            scratch_buffer(cache, SCRATCH_SAMPLES, sizeof(uint64_t) * pixel_count * pass.samples);
    if (pass.params.has_masks)
        pass.masks = scratch_buffer(cache, SCRATCH_MASKS, pixel_count * sizeof(uint32_t));
    pass.tiles = tiles;
    pass.pixel_count = pixel_count;
    pass.meshes = batch->meshes;
    // The shaded pixels reuse the buffer of occluding depths, which only the strand pass needs.
    pass.occluding_depths = scratch_buffer(cache, SCRATCH_SHADED, pixel_count * sizeof(uint4));
    strands_record(context, &pass);
    shade_record(context, &(struct shade_pass){
                              .groom = groom,
                              .batch = batch,
                              .tiles = tiles,
                              .gbuffer = pass.buffers[0],
                              .samples = pass.buffers[1],
                              .masks = pass.masks,
                              .shaded = pass.occluding_depths,
                          });
}
