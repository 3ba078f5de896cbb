// Divides a frame's views into batches that fit the device, and draws them.
#ifndef GROOMD_PIPELINE_PASSES_BATCHES_H
#define GROOMD_PIPELINE_PASSES_BATCHES_H

#include "pipeline/passes/context.h"

void batches_run(struct frame_context *context, const struct view *views, struct frame *frame);

#endif
