#include "pipeline/passes/strands.h"

#include "pipeline/base/bounds.h"
#include "pipeline/native/native.h"

static const uint32_t strands_code[] = {
#include "shaders/passes/strands.comp.words"
};
static const uint32_t clear_code[] = {
#include "shaders/passes/clear.comp.words"
};
static const uint32_t opacity_code[] = {
#include "shaders/passes/opacity.comp.words"
};

strand_params strand_params_of(const struct job *job, const struct object *groom)
{
    const uint32_t modes[] = {
        [METHOD_AUTO] = LOD_AUTO, [METHOD_PAPER] = LOD_PAPER, [METHOD_OFF] = LOD_OFF};
    const struct lod_settings *lod = &groom->groom->lod;
    uint32_t lanes = gpu_info(job->gpu)->min_subgroup_size;
    return (strand_params){
        .style = groom->style,
        .bundle_count = groom->asset->groom.bundle_count,
        .layer_count = groom->asset->groom.layer_count,
        .full_segments = groom->full_segments,
        .max_team = lanes < STRAND_GROUP_SIZE ? lanes : STRAND_GROUP_SIZE,
        .lod_mode = modes[lod->mode],
        .lambda = lod->lambda,
        .strand_width = groom->strand_width,
        .groom_size = bounds_diagonal(&groom->shape->box),
        .strand_count = groom->asset->groom.strand_count,
        .widen = lod->widen,
    };
}

struct gpu_dispatch assembly_dispatch(const struct job *job, const struct strand_pass *pass,
                                      const struct gpu_buffer *draws, uint32_t chunk)
{
    struct gpu_buffer *const *groom = pass->groom->resident->buffers;
    return (struct gpu_dispatch){
        .constants = {pass->params.layer_count != 0, pass->params.full_segments != 0},
        .bindings = {.uniforms = {{.data = &pass->params, .size = sizeof pass->params}},
                     .buffers = {job->totals, draws, groom[GROOM_BUNDLES], groom[GROOM_GUIDES],
                                 groom[GROOM_STRANDS], groom[GROOM_FIRST_POINTS + chunk],
                                 pass->buffers[0], pass->buffers[1]}},
        .indirect = job->totals,
    };
}

static void gbuffer_clear(struct job *job, const struct strand_pass *pass)
{
    gpu_time(job->gpu, STAGE_STRANDS);
    if (pass->samples > 1)
        gpu_fill(job->gpu, pass->buffers[1], 0,
                 pass->pixel_count * pass->samples * sizeof(uint64_t), 0xff);
    for (uint32_t i = 0; i < pass->params.view_count; i++)
        pixels_record(job, PIXEL_CLEAR,
                      &(struct gpu_dispatch){
                          .shader = GPU_SHADER(clear_code),
                          .bindings = {.uniforms = {{.data = &pass->windows[i],
                                                     .size = sizeof *pass->windows}},
                                       .buffers = {[BUFFER_SHADED] = pass->horizons,
                                                   [BUFFER_MESHES] = pass->meshes,
                                                   [BUFFER_OUTPUT] = pass->buffers[0]}},
                      });
}

static void device_draw(struct job *job, const struct strand_pass *pass,
                        const struct gpu_buffer *draws, uint32_t chunk)
{
    struct gpu_dispatch dispatch = assembly_dispatch(job, pass, draws, chunk);
    bool is_camera = pass->target == TARGET_GBUFFER;
    dispatch.shader = is_camera ? GPU_SHADER(strands_code) : GPU_SHADER(opacity_code);
    // A shadow map must come out the same whether it is built alone or with others.
    dispatch.constants[2] = !is_camera || pass->params.view_count > 1;
    dispatch.constants[3] = is_camera ? pass->samples : pass->target == TARGET_LAYERS;
    gpu_dispatch(job->gpu, &dispatch);
}

static void host_draw(struct job *job, const struct strand_pass *pass,
                      const struct gpu_buffer *draws)
{
    if (gpu_host_begin(job->gpu)) {
        const draw_totals *totals = job->totals->mapped;
        native_strands(job->native,
                       &(struct strand_work){
                           .groom = &pass->groom->asset->groom,
                           .params = &pass->params,
                           .target = pass->target,
                           .samples = pass->samples,
                           .buffers = {pass->buffers[0]->mapped,
                                       pass->buffers[1] ? pass->buffers[1]->mapped : NULL},
                           .horizons = pass->horizons ? pass->horizons->mapped : NULL,
                       },
                       draws->mapped, (uint32_t)(totals->cursor >> 32));
    }
    gpu_host_end(job->gpu);
}

void strands_record(struct job *job, struct strand_pass *pass)
{
    bool is_camera = pass->target == TARGET_GBUFFER;
    if (is_camera)
        gbuffer_clear(job, pass);
    struct point_chunk chunk = {0};
    for (uint32_t i = 0; point_chunk_next(&pass->groom->asset->groom, &chunk); i++) {
        pass->params.first_bundle = chunk.first_bundle;
        pass->params.bundle_count = chunk.bundle_count;
        pass->params.first_point = chunk.first_point;
        gpu_time(job->gpu, is_camera ? STAGE_LOD : STAGE_SHADOWS);
        struct gpu_buffer *draws = lod_record(job, pass);
        gpu_time(job->gpu, is_camera ? STAGE_STRANDS : STAGE_SHADOWS);
        if (job->native)
            host_draw(job, pass, draws);
        else
            device_draw(job, pass, draws, i);
    }
}
