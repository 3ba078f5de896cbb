#include "pipeline/renderer_internal.h"

#include "pipeline/native/native.h"
#include "pipeline/passes/batches.h"
#include "pipeline/passes/shadow_views.h"

#include <stdio.h>
#include <stdlib.h>

static bool rasterizer_choose(struct renderer *renderer, const struct renderer_params *params,
                              struct failure *failure)
{
    bool can_be_native = gpu_info(renderer->gpu)->maps_device_memory;
    if (params->rasterizer == RASTERIZER_NATIVE && !can_be_native)
        return fail(failure, FAILURE_INVALID,
                    "the native rasterizer needs a device that is the CPU, with no forced staging: "
                    "choose the vulkan rasterizer");
    if (params->rasterizer == RASTERIZER_VULKAN || !can_be_native)
        return true;
    gpu_leave_drawing_to_host(renderer->gpu);
    renderer->native = native_create(params->max_lanes);
    return renderer->native || fail_no_memory(failure);
}

struct renderer *renderer_create(const struct renderer_params *params, struct failure *failure)
{
    struct renderer *renderer = calloc(1, sizeof *renderer);
    if (!renderer) {
        fail_no_memory(failure);
        return NULL;
    }
    renderer->gpu = gpu_create(params, failure);
    if (!renderer->gpu || !rasterizer_choose(renderer, params, failure)) {
        renderer_destroy(renderer);
        return NULL;
    }
    resources_init(&renderer->resources, renderer->gpu);
    return renderer;
}

void renderer_destroy(struct renderer *renderer)
{
    if (!renderer)
        return;
    resources_clear(&renderer->resources);
    native_destroy(renderer->native);
    gpu_destroy(renderer->gpu);
    free(renderer);
}

void renderer_trim(struct renderer *renderer)
{
    resources_trim(&renderer->resources);
}

void renderer_describe(const struct renderer *renderer, struct renderer_info *info)
{
    const struct gpu_info *gpu = gpu_info(renderer->gpu);
    *info = (struct renderer_info){
        .device_type = gpu->type,
        .rasterizer = renderer->native ? "native" : "vulkan",
        .instruction_set = renderer->native ? native_instruction_set(renderer->native) : NULL,
        .subgroup_size = gpu->subgroup_size,
        .memory_budget = gpu->memory_budget,
        .memory_used = gpu->memory_used,
        .resident_assets = renderer->resources.asset_count,
        .asset_uploads = renderer->resources.asset_uploads,
        .evictions = renderer->resources.evictions,
        .shadow_maps_built = renderer->shadow_maps_built,
    };
    snprintf(info->device, sizeof info->device, "%s", gpu->name);
    snprintf(info->driver, sizeof info->driver, "%s", gpu->driver);
}

// Only what would take the renderer out of bounds. The ranges in scene.h are the caller's to keep.
static bool scene_check(const struct scene *scene, struct failure *failure)
{
    if (!scene->width || scene->width > SCENE_MAX_SIDE || !scene->height ||
        scene->height > SCENE_MAX_SIDE || !scene->view_count)
        return fail(failure, FAILURE_INVALID, "a scene needs a view of 1 to %d pixels a side",
                    SCENE_MAX_SIDE);
    if (scene->light_count > SCENE_MAX_LIGHTS)
        return fail(failure, FAILURE_TOO_LARGE, "a scene has at most %d lights", SCENE_MAX_LIGHTS);
    if (!scene->samples || scene->samples > 8 || scene->samples & (scene->samples - 1))
        return fail(failure, FAILURE_INVALID, "a pixel has 1, 2, 4 or 8 samples");
    if (!scene->filter.radius || scene->filter.radius > FILTER_MAX_RADIUS)
        return fail(failure, FAILURE_INVALID, "the filter's radius is 1 to %d", FILTER_MAX_RADIUS);
    if (scene->environment.asset && scene->environment.asset->info.kind != ASSET_ENVIRONMENT)
        return fail(failure, FAILURE_INVALID, "the scene's environment is not an environment");
    for (uint32_t i = 0; i < scene->light_count; i++) {
        const double *vector = scene->lights[i].vector;
        if (scene->lights[i].kind == LIGHT_DIRECTIONAL && !vector[0] && !vector[1] && !vector[2])
            return fail(failure, FAILURE_INVALID, "a light's direction cannot be zero");
    }
    return true;
}

bool job_begin(struct renderer *renderer, const struct scene *scene, struct job *job)
{
    struct gpu *gpu = renderer->gpu;
    *job = (struct job){
        .gpu = gpu,
        .resources = &renderer->resources,
        .native = renderer->native,
        .scene = scene,
    };
    resources_trim(job->resources);
    if (!scene_check(scene, gpu_failure(gpu)) ||
        !placement_init(&job->placement, scene, gpu_failure(gpu)))
        return false;
    for (uint32_t i = 0; i < job->placement.count; i++) {
        struct object *object = &job->placement.objects[i];
        object->resident = asset_make_resident(job->resources, object->asset);
    }
    if (scene->environment.asset)
        job->environment = asset_make_resident(job->resources, scene->environment.asset);
    job->totals = scratch_buffer(job->resources, SCRATCH_TOTALS, sizeof(draw_totals));
    gpu_fill(gpu, job->totals, 0, sizeof(draw_totals), 0);
    casters_list(job);
    if (gpu_failed(gpu))
        return false;
    gpu_time(gpu, STAGE_SHADOWS);
    opacity_maps_record(job);
    depth_maps_record(job);
    return !gpu_failed(gpu);
}

bool job_end(struct renderer *renderer, struct job *job, double stage_ms[STAGE_COUNT],
             struct failure *failure)
{
    bool succeeded = gpu_finish(renderer->gpu, stage_ms, failure);
    resources_end_frame(&renderer->resources, succeeded);
    renderer->shadow_maps_built += job->shadow_maps_built;
    placement_clear(&job->placement);
    free(job->casters);
    return succeeded;
}

static void frame_fill(struct job *job, struct frame *frame)
{
    struct view *views = calloc(frame->view_count, sizeof *views);
    frame->rgba = malloc((size_t)4 * frame->width * frame->height * frame->view_count);
    if (!views || !frame->rgba)
        fail_no_memory(gpu_failure(job->gpu));
    else if (views_place(views, job->scene, &job->placement, gpu_failure(job->gpu)))
        batches_run(job, views, frame);
    free(views);

    struct gpu_buffer *totals =
        scratch_buffer(job->resources, SCRATCH_STATISTICS, sizeof(draw_totals));
    gpu_copy(job->gpu, job->totals, totals, 0, sizeof(draw_totals));
    if (gpu_wait(job->gpu))
        frame->strands_drawn = ((const draw_totals *)totals->mapped)->drawn;
}

bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct frame *frame,
                   struct failure *failure)
{
    *frame = (struct frame){
        .width = scene->width, .height = scene->height, .view_count = scene->view_count};
    struct job job;
    if (job_begin(renderer, scene, &job))
        frame_fill(&job, frame);
    if (job_end(renderer, &job, frame->stage_ms, failure))
        return true;
    free(frame->rgba);
    frame->rgba = NULL;
    return false;
}
