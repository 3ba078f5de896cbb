// The inside of a renderer, for its tests and benchmarks.
#ifndef GROOMD_PIPELINE_RENDERER_INTERNAL_H
#define GROOMD_PIPELINE_RENDERER_INTERNAL_H

#include "pipeline/passes/context.h"

struct renderer {
    struct gpu *gpu;
    struct device_cache cache;
    const struct rasterizer_ops *rasterizer;
    struct native *native;
    struct slicing slicing;
    uint64_t shadow_maps_built;
};

// Places the scene, and makes its assets and shadow maps resident. Whatever it returns, frame_end
// must follow; that reports any failure.
bool frame_begin(struct renderer *renderer, const struct scene *scene,
                 struct frame_context *context);
bool frame_end(struct renderer *renderer, struct frame_context *context,
               double stage_ms[STAGE_COUNT], struct failure *failure);

#endif
