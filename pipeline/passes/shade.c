#include "pipeline/passes/shade.h"

#include "pipeline/assets/fibre_tables.h"
#include "pipeline/passes/lighting.h"

static const uint32_t shade_code[] = {
#include "shaders/passes/shade.comp.words"
};
static const uint32_t filter_code[] = {
#include "shaders/passes/filter.comp.words"
};

const struct gpu_image *azimuth_table_get(struct device_cache *cache, float azimuth_scale)
{
    struct resource_key key = {
        .kind = RESOURCE_DERIVED, .data = &azimuth_scale, .size = sizeof azimuth_scale};
    struct resource *resource = resource_find(cache, key);
    if (!resource && (resource = resource_add(cache, key, 0, 1))) {
        struct azimuth_table table;
        azimuth_tabulate(azimuth_scale, &table);
        resource->images[0] =
            gpu_image_create(cache->gpu, &(struct gpu_image_params){
                                             .format = VK_FORMAT_R16G16B16A16_SFLOAT,
                                             .width = AZIMUTH_TABLE_WIDTH,
                                             .height = AZIMUTH_TABLE_HEIGHT,
                                             .texels = table.texels,
                                             .texel_size = sizeof table.texels[0][0],
                                         });
    }
    return resource ? resource->images[0] : NULL;
}

static uint32_t filter_mode_of(const struct scene *scene)
{
    const uint32_t modes[] = {
        [METHOD_AUTO] = FILTER_AUTO, [METHOD_PAPER] = FILTER_PAPER, [METHOD_OFF] = FILTER_OFF};
    return scene->output == OUTPUT_COLOR ? modes[scene->filter.mode] : FILTER_OFF;
}

static shade_params shade_params_of(const struct scene *scene, const struct instance *groom)
{
    const uint32_t shown[] = {
        [OUTPUT_DEPTH] = SHOW_DEPTH,       [OUTPUT_TANGENT] = SHOW_TANGENT,
        [OUTPUT_UVW] = SHOW_UVW,           [OUTPUT_OCCLUSION] = SHOW_OCCLUSION,
        [OUTPUT_LOD] = SHOW_LOD,           [OUTPUT_CENTER] = SHOW_COLOR,
        [OUTPUT_CONSERVATIVE] = SHOW_COLOR};
    shade_params params = {
        .fibre = groom->fibre,
        .show = shown[scene->output],
        .depth_correction = groom->groom->lod.depth_correction,
        .radius = scene->filter.radius,
        .shades_front = scene->output == OUTPUT_COLOR ? scene->filter.mode == METHOD_AUTO
                                                      : scene->output != OUTPUT_CENTER,
        .sigma_parallel = scene->filter.sigma_parallel,
        .sigma_perpendicular = scene->filter.sigma_perpendicular,
        .sigma_color = scene->filter.sigma_color,
    };
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            params.to_scene[row][column] = groom->upright[column][row];
    return params;
}

void shade_record(struct frame_context *context, const struct shade_pass *pass)
{
    const struct instance *groom = pass->groom;
    const struct gpu_image *colors = groom->resident->images[GROOM_COLORS];
    shade_params params = shade_params_of(context->scene, groom);
    struct gpu_dispatch filter = {
        .shader = GPU_SHADER(filter_code),
        .constants = {[CONSTANT_FILTER_MODE] = filter_mode_of(context->scene)},
        .bindings = {.uniforms = {{.data = &params, .size = sizeof params}},
                     .buffers = {[BUFFER_GBUFFER] = pass->gbuffer,
                                 [BUFFER_SAMPLES] = pass->samples,
                                 [BUFFER_MASKS] = pass->masks,
                                 [BUFFER_SHADED] = pass->shaded,
                                 [BUFFER_TOTALS] = context->totals,
                                 [BUFFER_MESHES] = pass->batch->meshes,
                                 [BUFFER_HAIR] = pass->batch->hair}},
    };
    struct gpu_dispatch shade = {.shader = GPU_SHADER(shade_code), .bindings = filter.bindings};
    shade.bindings.buffers[BUFFER_OUTPUT] = pass->shaded;
    lighting_params lighting;
    lighting_bind(context, groom, &lighting, &shade.bindings, shade.constants);
    shade.constants[CONSTANT_SHOWS_DEBUG] = params.show != SHOW_COLOR;
    shade.constants[CONSTANT_HAS_FILE_COLORS] =
        colors && groom->groom->material.pigment.kind == PIGMENT_FILE;
    shade.bindings.images[IMAGE_TABLE] =
        azimuth_table_get(context->cache, groom->fibre.azimuth_scale);
    shade.bindings.images[IMAGE_COLORS] = colors ? colors : gpu_blank_volume(context->gpu);

    for (enum stage stage = STAGE_SHADE; stage <= STAGE_FILTER; stage++) {
        gpu_time(context->gpu, stage);
        for (uint32_t i = 0; i < pass->batch->count; i++) {
            params.tile = pass->tiles[i];
            if (stage == STAGE_SHADE)
                pixels_record(context, PIXEL_SHADE, &shade);
            else
                pixels_record(context, PIXEL_FILTER, &filter);
        }
    }
}
