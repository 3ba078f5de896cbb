// The strand stage in vector C. stage.c is compiled once for each instruction set.
#ifndef GROOMD_PIPELINE_NATIVE_STAGE_H
#define GROOMD_PIPELINE_NATIVE_STAGE_H

#include "pipeline/groom/groom.h"

enum strand_target {
    TARGET_GBUFFER, // buffers: gbuffer_pixel records, and keys where there are several samples
    TARGET_NEAREST, // buffers: each texel's nearness
    TARGET_LAYERS,  // buffers: that, and each texel's layers
};

struct stage_job {
    const struct groom *groom;
    const strand_params *params;
    enum strand_target target;
    uint32_t samples;
    void *buffers[2];
    // For each pixel of a G-buffer, a quantised depth beyond which a fragment changes nothing.
    uint32_t *horizons;
};

// Many threads may draw into one job's buffers at once. The result does not depend on their order.
typedef void stage_function(const struct stage_job *job, const bundle_draw *draw);
stage_function stage_draw_baseline, stage_draw_avx2, stage_draw_avx512;

#endif
