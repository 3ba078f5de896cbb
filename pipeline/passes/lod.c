#include "pipeline/passes/strands.h"

static const uint32_t lod_code[] = {
#include "shaders/passes/lod.comp.words"
};

// Chooses each bundle's strand and control point counts (Lipp et al., eqs. 1-5).
struct gpu_buffer *lod_record(struct frame_context *context, const struct strand_pass *pass)
{
    const strand_params *params = &pass->params;
    struct gpu_buffer *const *groom = pass->groom->points->buffers;
    struct gpu_buffer *draws =
        scratch_buffer(context->cache, SCRATCH_DRAWS, params->bundle_count * sizeof(bundle_draw));
    // The coverage is summed over all of a groom's chunks.
    gpu_fill(context->gpu, context->totals, 0,
             params->first_bundle ? offsetof(draw_totals, kept) : offsetof(draw_totals, drawn), 0);
    gpu_dispatch(
        context->gpu,
        &(struct gpu_dispatch){
            .shader = GPU_SHADER(lod_code),
            .bindings = {.uniforms = {{.data = params, .size = sizeof *params}},
                         .buffers = {[ASSEMBLY_TOTALS] = context->totals,
                                     [ASSEMBLY_DRAWS] = draws,
                                     [ASSEMBLY_BUNDLES] = groom[GROOM_BUNDLES],
                                     [ASSEMBLY_GUIDES] = groom[GROOM_GUIDES]}},
            .groups = {(params->bundle_count + STRAND_GROUP_SIZE - 1) / STRAND_GROUP_SIZE, 1},
        });
    return draws;
}
