// The lights, shadow maps, environment and neighbours that bear on one object.
#ifndef GROOMD_PIPELINE_PASSES_LIGHTING_H
#define GROOMD_PIPELINE_PASSES_LIGHTING_H

#include "pipeline/passes/context.h"

// Sets the bindings and constants that shaders/shared/shadow.h and shaders/shared/sky.h read. The
// bindings point into `lighting`.
void lighting_bind(const struct frame_context *context, const struct instance *receiver,
                   lighting_params *lighting, struct gpu_bindings *bindings,
                   uint32_t constants[CONSTANT_COUNT]);

// What the environment's stored values are multiplied by.
void environment_color(const struct scene *scene, float color[4]);

#endif
