// The last pass: hair over meshes over the background, as 8-bit sRGB.
#ifndef GROOMD_PIPELINE_PASSES_COMPOSE_H
#define GROOMD_PIPELINE_PASSES_COMPOSE_H

#include "pipeline/passes/job.h"

// Waits for the batch, and copies its windows into the frame.
void compose_run(struct job *job, const struct batch *batch, struct frame *frame);

#endif
