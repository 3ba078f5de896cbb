// The strand stage: LOD, assembly and rasterization, for cameras and lights alike.
#ifndef GROOMD_PIPELINE_PASSES_STRANDS_H
#define GROOMD_PIPELINE_PASSES_STRANDS_H

#include "pipeline/passes/job.h"

enum strand_target {
    TARGET_GBUFFER, // buffers: gbuffer_pixel records, and keys where there are several samples
    TARGET_NEAREST, // buffers: each texel's nearness
    TARGET_LAYERS,  // buffers: that, and each texel's layers
};

struct strand_pass {
    const struct object *groom;
    strand_params params;
    enum strand_target target;
    uint32_t samples;
    struct gpu_buffer *buffers[2];
};

// Everything but the views, with the groom's own LOD settings.
strand_params strand_params_of(const struct job *job, const struct object *groom);

// Decides what to draw of the bundles that pass->params names. Returns the bundle_draw records.
struct gpu_buffer *lod_record(struct job *job, const struct strand_pass *pass);

// The dispatch of a shader that includes assemble.glsl, less the shader and its own constants.
struct gpu_dispatch assembly_dispatch(const struct job *job, const struct strand_pass *pass,
                                      const struct gpu_buffer *draws, uint32_t chunk);

void strands_record(struct job *job, struct strand_pass *pass);

#endif
