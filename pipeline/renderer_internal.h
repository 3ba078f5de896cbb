// The inside of a renderer, for its tests and benchmarks.
#ifndef GROOMD_PIPELINE_RENDERER_INTERNAL_H
#define GROOMD_PIPELINE_RENDERER_INTERNAL_H

#include "pipeline/passes/context.h"

struct renderer {
    struct gpu *gpu;
    struct resources resources;
    struct native *native;
    uint64_t shadow_maps_built;
};

// Places the scene, and makes its assets and shadow maps resident. Whatever it returns, job_end
// must follow; that reports any failure.
bool job_begin(struct renderer *renderer, const struct scene *scene, struct job *job);
bool job_end(struct renderer *renderer, struct job *job, double stage_ms[STAGE_COUNT],
             struct failure *failure);

#endif
