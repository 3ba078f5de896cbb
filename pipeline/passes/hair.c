#include "pipeline/passes/hair.h"

#include "pipeline/base/bounds.h"
#include "pipeline/passes/shade.h"
#include "pipeline/passes/strands.h"

#include <string.h>

strand_view groom_view(const struct object *groom, const struct window *window,
                       window_params *params)
{
    const struct view *view = window->view;
    struct sighting seen;
    view_sight(view, groom, &seen);
    struct rect region = rect_intersect(seen.rect, window->rect);
    float width = (float)view->width, height = (float)view->height;
    strand_view result = {
        .region = {region.left, region.top, region.right, region.bottom},
        .width = width,
        .height = height,
        .focal = view->focal * groom->scene_scale,
        .oblique = object_stretch(groom) * hypotf(1, hypotf(width, height) / 2 / view->focal),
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

// A small groom's few pixels each hold whole locks, and one sample of those would sparkle.
uint32_t groom_samples(const struct scene *scene, const struct object *groom,
                       const struct view *view)
{
    float distance = glm_vec3_distance((float *)groom->center, (float *)view->eye);
    float pixels =
        bounds_diagonal(&groom->shape->box) * groom->scene_scale * view->focal / distance;
    uint32_t least = pixels < 64 ? 8 : pixels < 160 ? 4 : 1;
    bool is_auto = scene->filter.mode == METHOD_AUTO && scene->output == OUTPUT_COLOR;
    return is_auto && least > scene->samples ? least : scene->samples;
}

void hair_record(struct job *job, const struct batch *batch, const struct object *groom)
{
    struct strand_pass pass = {
        .groom = groom,
        .params = strand_params_of(job, groom),
        .target = TARGET_GBUFFER,
        .samples = groom_samples(job->scene, groom, batch->windows[0].view),
    };
    pass.params.view_count = batch->count;
    pass.params.show_lod = job->scene->output == OUTPUT_LOD;
    window_params windows[MAX_VIEWS];
    uint32_t pixel_count = 0;
    for (uint32_t i = 0; i < batch->count; i++) {
        windows[i] = window_describe(batch, &batch->windows[i], (struct rect){0});
        windows[i].first_region_pixel = pixel_count;
        windows[i].samples = pass.samples;
        pass.params.views[i] = groom_view(groom, &batch->windows[i], &windows[i]);
        const int32_t *region = windows[i].region;
        pixel_count += rect_area((struct rect){region[0], region[1], region[2], region[3]});
    }
    // The LOD pass looks at the whole view, so strands are counted in its first tile alone.
    pass.params.count_strands = !batch->windows[0].is_later_tile;
    if (!pixel_count && !pass.params.count_strands)
        return;

    struct resources *resources = job->resources;
    pass.buffers[0] =
        scratch_buffer(resources, SCRATCH_GBUFFER, pixel_count * sizeof(gbuffer_pixel));
    if (pass.samples > 1)
        pass.buffers[1] = scratch_buffer(resources, SCRATCH_SAMPLES,
                                         sizeof(uint64_t) * pixel_count * pass.samples);
    pass.windows = windows;
    pass.pixel_count = pixel_count;
    pass.meshes = batch->meshes;
    // The horizons are done with by the time that pixels are shaded.
    pass.horizons = scratch_buffer(resources, SCRATCH_SHADED, pixel_count * sizeof(uint4));
    strands_record(job, &pass);
    shade_record(job, &(struct shade_pass){
                          .groom = groom,
                          .batch = batch,
                          .windows = windows,
                          .gbuffer = pass.buffers[0],
                          .samples = pass.buffers[1],
                          .shaded = pass.horizons,
                      });
}
