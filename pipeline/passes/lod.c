#include "pipeline/passes/strands.h"

static const uint32_t lod_code[] = {
#include "shaders/passes/lod.comp.words"
};

// Chooses each bundle's strand and control point counts (Lipp et al., eqs. 1-5).
struct gpu_buffer *lod_record(struct job *job, const struct strand_pass *pass)
{
    const strand_params *params = &pass->params;
    struct gpu_buffer *const *groom = pass->groom->resident->buffers;
    struct gpu_buffer *draws =
        scratch_buffer(job->resources, SCRATCH_DRAWS, params->bundle_count * sizeof(bundle_draw));
    // The coverage is summed over all of a groom's chunks.
    gpu_fill(job->gpu, job->totals, 0,
             params->first_bundle ? offsetof(draw_totals, kept) : offsetof(draw_totals, drawn), 0);
    gpu_dispatch(
        job->gpu,
        &(struct gpu_dispatch){
            .shader = GPU_SHADER(lod_code),
            .bindings = {.uniforms = {{.data = params, .size = sizeof *params}},
                         .buffers = {job->totals, draws, groom[GROOM_BUNDLES],
                                     groom[GROOM_GUIDES]}},
            .groups = {(params->bundle_count + STRAND_GROUP_SIZE - 1) / STRAND_GROUP_SIZE, 1},
        });
    return draws;
}
