#include "pipeline/renderer_internal.h"

#include "pipeline/frame/lights.h"
#include "pipeline/native/native.h"
#include "pipeline/passes/batches.h"
#include "pipeline/passes/rasterizer.h"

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
    renderer->rasterizer = &vulkan_rasterizer;
    if (params->rasterizer == RASTERIZER_VULKAN || !can_be_native)
        return true;
    renderer->rasterizer = &native_rasterizer;
    gpu_leave_drawing_to_host(renderer->gpu);
    renderer->native = native_create(params->max_lanes);
    return renderer->native || fail_no_memory(failure);
}

// On a CPU a slice lasts about 50 to 100 ms. A GPU's slice would last a tenth of the shortest
// driver time-out even if the GPU were as slow as two cores.
static double slice_cost_choose(const struct renderer *renderer)
{
    if (renderer->native)
        return 0.05 * native_worker_count(renderer->native);
    return gpu_info(renderer->gpu)->is_cpu ? 0.02 : 0.2;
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
    renderer->slicing = (struct slicing){
        .cost = params->slice_cost > 0 ? params->slice_cost : slice_cost_choose(renderer),
        .pause = params->pause,
        .pause_context = params->pause_context,
    };
    device_cache_init(&renderer->cache, renderer->gpu);
    return renderer;
}

void renderer_destroy(struct renderer *renderer)
{
    if (!renderer)
        return;
    device_cache_clear(&renderer->cache);
    native_destroy(renderer->native);
    gpu_destroy(renderer->gpu);
    free(renderer);
}

void renderer_trim(struct renderer *renderer)
{
    device_cache_trim(&renderer->cache);
    gpu_free_spare_memory(renderer->gpu);
}

void renderer_describe(const struct renderer *renderer, struct renderer_info *info)
{
    const struct gpu_info *gpu = gpu_info(renderer->gpu);
    *info = (struct renderer_info){
        .device_type = gpu->type,
        .rasterizer = renderer->rasterizer->name,
        .instruction_set = renderer->native ? native_instruction_set(renderer->native) : NULL,
        .subgroup_size = gpu->subgroup_size,
        .skipped = gpu->skipped,
        .memory_budget = gpu->memory_budget,
        .memory_used = gpu->memory_used,
        .resident_assets = renderer->cache.asset_count,
        .asset_uploads = renderer->cache.asset_uploads,
        .evictions = renderer->cache.evictions,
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

static void instance_make_resident(struct device_cache *cache, struct instance *instance)
{
    struct geometry *owner = instance->geometry->occlusion_owner;
    instance->resident = asset_make_resident(cache, instance->asset);
    instance->points = geometry_make_resident(cache, instance->geometry);
    const struct resource *baked = owner ? geometry_make_resident(cache, owner) : instance->points;
    instance->sky = baked ? baked->images[GEOMETRY_SKY] : NULL;
}

bool frame_begin(struct renderer *renderer, const struct scene *scene,
                 struct frame_context *context)
{
    struct gpu *gpu = renderer->gpu;
    *context = (struct frame_context){
        .gpu = gpu,
        .cache = &renderer->cache,
        .rasterizer = renderer->rasterizer,
        .native = renderer->native,
        .scene = scene,
        .slicing = renderer->slicing,
    };
    device_cache_trim(context->cache);
    if (!scene_check(scene, gpu_failure(gpu)) ||
        !instances_init(&context->instances, scene, gpu_failure(gpu)))
        return false;
    if (!(context->views = calloc(scene->view_count, sizeof *context->views)))
        return fail_no_memory(gpu_failure(gpu));
    if (!views_place(context->views, scene, &context->instances, gpu_failure(gpu)))
        return false;
    for (uint32_t i = 0; i < context->instances.count; i++)
        instance_make_resident(context->cache, &context->instances.all[i]);
    if (scene->environment.asset)
        context->environment = asset_make_resident(context->cache, scene->environment.asset);
    context->totals = scratch_buffer(context->cache, SCRATCH_TOTALS, sizeof(draw_totals));
    gpu_fill(gpu, context->totals, 0, sizeof(draw_totals), 0);
    context->light_count = lights_list(scene, context->lights);
    shadow_views_list(context);
    if (gpu_failed(gpu))
        return false;
    gpu_time(gpu, STAGE_SHADOWS);
    opacity_maps_record(context);
    depth_maps_record(context);
    return !gpu_failed(gpu);
}

// Most of a texture is read only for its mipmaps or its copy on the device, so none of it is held.
static void texel_files_leave(const struct frame_context *context)
{
    for (uint32_t i = 0; i < context->scene->mesh_count; i++) {
        const struct asset *asset = context->scene->meshes[i].asset;
        const struct file_mapping *file = asset ? asset->triangles.texel_file : NULL;
        file_mapping_rest(file);
        if (file_mapping_is_lost(file) && !gpu_failed(context->gpu))
            fail(gpu_failure(context->gpu), FAILURE_INTERNAL,
                 "a mesh's textures could no longer be read from the store; try again");
    }
}

bool frame_end(struct renderer *renderer, struct frame_context *context,
               double stage_ms[STAGE_COUNT], struct failure *failure)
{
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        stage_ms[stage] += context->slicing.stage_ms[stage];
    texel_files_leave(context);
    bool succeeded = gpu_finish(renderer->gpu, stage_ms, failure);
    device_cache_end_frame(&renderer->cache, succeeded);
    if (!succeeded)
        gpu_free_spare_memory(renderer->gpu);
    renderer->shadow_maps_built += context->shadow_maps_built;
    instances_clear(&context->instances);
    free(context->views);
    free(context->shadow_maps);
    return succeeded;
}

static void frame_fill(struct frame_context *context, struct frame *frame)
{
    frame->rgba = malloc((size_t)4 * frame->width * frame->height * frame->view_count);
    if (frame->rgba)
        batches_run(context, context->views, frame);
    else
        fail_no_memory(gpu_failure(context->gpu));
}

bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct frame *frame,
                   struct failure *failure)
{
    *frame = (struct frame){
        .width = scene->width, .height = scene->height, .view_count = scene->view_count};
    struct frame_context context;
    if (frame_begin(renderer, scene, &context))
        frame_fill(&context, frame);
    if (frame_end(renderer, &context, frame->stage_ms, failure))
        return true;
    free(frame->rgba);
    frame->rgba = NULL;
    return false;
}
