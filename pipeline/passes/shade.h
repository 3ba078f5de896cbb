// From a groom's G-buffer to its colours in the batch's hair buffer.
#ifndef GROOMD_PIPELINE_PASSES_SHADE_H
#define GROOMD_PIPELINE_PASSES_SHADE_H

#include "pipeline/passes/context.h"

struct shade_pass {
    const struct instance *groom;
    const struct batch *batch;
    const tile_params *tiles; // one for each of the batch's
    const struct gpu_buffer *gbuffer, *samples, *masks, *shaded;
};

// The table of a material's azimuthal lobes. NULL once the device has failed.
const struct gpu_image *azimuth_table_get(struct device_cache *cache, float azimuth_scale);

void shade_record(struct frame_context *context, const struct shade_pass *pass);

#endif
