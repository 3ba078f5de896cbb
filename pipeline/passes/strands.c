#include "pipeline/passes/strands.h"

#include "pipeline/base/bounds.h"
#include "pipeline/passes/rasterizer.h"

enum { MAX_PARTS = 1 << 14 };

static const uint32_t clear_code[] = {
#include "shaders/passes/clear.comp.words"
};

strand_params strand_params_of(const struct frame_context *context, const struct instance *groom)
{
    const uint32_t modes[] = {
        [METHOD_AUTO] = LOD_AUTO, [METHOD_PAPER] = LOD_PAPER, [METHOD_OFF] = LOD_OFF};
    const struct lod_settings *lod = &groom->groom->lod;
    uint32_t lanes = gpu_info(context->gpu)->min_subgroup_size;
    return (strand_params){
        .style = groom->style,
        .bundle_count = groom->geometry->groom.bundle_count,
        .layer_count = groom->geometry->groom.layer_count,
        .full_segments = groom->full_segments,
        .max_team = lanes < STRAND_GROUP_SIZE ? lanes : STRAND_GROUP_SIZE,
        .lod_mode = modes[lod->mode],
        .lambda = lod->lambda,
        .strand_width = groom->strand_width,
        .groom_size = bounds_diagonal(&groom->space->box),
        .strand_count = groom->geometry->groom.strand_count,
        .widen = lod->widen,
        .part_count = 1,
    };
}

struct gpu_dispatch assembly_dispatch(const struct frame_context *context,
                                      const struct strand_pass *pass,
                                      const struct gpu_buffer *draws, uint32_t chunk)
{
    struct gpu_buffer *const *own = pass->groom->points->buffers;
    struct gpu_buffer *const *rest = pass->groom->resident->buffers;
    return (struct gpu_dispatch){
        .constants = {[CONSTANT_IS_HAIR_MESH] = pass->params.layer_count != 0,
                      [CONSTANT_IS_STYLED] = pass->params.full_segments != 0,
                      [CONSTANT_HAS_WIDTHS] = rest[GROOM_WIDTHS] != NULL},
        .bindings = {.uniforms = {{.data = &pass->params, .size = sizeof pass->params}},
                     .buffers = {[ASSEMBLY_TOTALS] = context->totals,
                                 [ASSEMBLY_DRAWS] = draws,
                                 [ASSEMBLY_BUNDLES] = own[GROOM_BUNDLES],
                                 [ASSEMBLY_GUIDES] = own[GROOM_GUIDES],
                                 [ASSEMBLY_STRANDS] = rest[GROOM_STRANDS],
                                 [ASSEMBLY_POINTS] = own[GROOM_FIRST_POINTS + chunk],
                                 [ASSEMBLY_TARGET] = pass->buffers[0],
                                 [ASSEMBLY_TARGET + 1] = pass->buffers[1],
                                 [ASSEMBLY_REST_POINTS] = rest[GROOM_FIRST_POINTS + chunk],
                                 [ASSEMBLY_WIDTHS] = rest[GROOM_WIDTHS],
                                 [ASSEMBLY_MASKS] = pass->masks}},
        .indirect = context->totals,
    };
}

static void gbuffer_clear(struct frame_context *context, const struct strand_pass *pass)
{
    gpu_time(context->gpu, STAGE_STRANDS);
    if (pass->samples > 1)
        gpu_fill(context->gpu, pass->buffers[1], 0,
                 pass->pixel_count * pass->samples * sizeof(uint64_t), 0xff);
    if (pass->params.has_masks)
        gpu_fill(context->gpu, pass->masks, 0, pass->pixel_count * sizeof(uint32_t), 0);
    for (uint32_t i = 0; i < pass->params.view_count; i++)
        pixels_record(
            context, PIXEL_CLEAR,
            &(struct gpu_dispatch){
                .shader = GPU_SHADER(clear_code),
                .bindings = {.uniforms = {{.data = &pass->tiles[i], .size = sizeof *pass->tiles}},
                             .buffers = {[BUFFER_SHADED] = pass->occluding_depths,
                                         [BUFFER_MESHES] = pass->meshes,
                                         [BUFFER_OUTPUT] = pass->buffers[0]}},
            });
}

void strands_record(struct frame_context *context, struct strand_pass *pass)
{
    bool is_camera = pass->target == TARGET_GBUFFER;
    if (is_camera)
        gbuffer_clear(context, pass);
    struct point_chunk chunk = {0};
    for (uint32_t i = 0; point_chunk_next(&pass->groom->geometry->groom, &chunk); i++) {
        pass->params.first_bundle = chunk.first_bundle;
        pass->params.bundle_count = chunk.bundle_count;
        pass->params.first_point = chunk.first_point;
        double cost = pass->cost * chunk.bundle_count / pass->groom->geometry->groom.bundle_count;
        uint32_t parts = pass->params.part_count = slice_parts(context, cost, MAX_PARTS);
        gpu_time(context->gpu, is_camera ? STAGE_LOD : STAGE_SHADOWS);
        struct gpu_buffer *draws = lod_record(context, pass);
        gpu_time(context->gpu, is_camera ? STAGE_STRANDS : STAGE_SHADOWS);
        for (uint32_t part = 0; part < parts && slice_spend(context, cost / parts); part++) {
            pass->params.part = part;
            context->rasterizer->strands(context, pass, draws, i);
        }
    }
}
