// The lights, shadow maps, environment and neighbours that bear on one object.
#ifndef GROOMD_PIPELINE_PASSES_LIGHTING_H
#define GROOMD_PIPELINE_PASSES_LIGHTING_H

#include "pipeline/passes/context.h"

// Sets the bindings and the two constants of shaders/lighting.glsl. They point into `lighting`.
void lighting_bind(const struct job *job, const struct object *receiver, lighting_params *lighting,
                   struct gpu_bindings *bindings, uint32_t constants[GPU_CONSTANTS]);

// What the environment's stored values are multiplied by.
void environment_color(const struct scene *scene, float color[4]);

#endif
