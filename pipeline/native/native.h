// The strand stage on the host's own threads, for a Vulkan device that is the CPU anyway. It draws
// straight into the device's mapped buffers.
#ifndef GROOMD_PIPELINE_NATIVE_NATIVE_H
#define GROOMD_PIPELINE_NATIVE_NATIVE_H

#include "pipeline/native/stage.h"

struct native;

// Takes the widest instruction set that the processor has, of at most `max_lanes` unless that is 0.
// NULL when out of memory.
struct native *native_create(uint32_t max_lanes);
void native_destroy(struct native *native);

const char *native_instruction_set(const struct native *native);

// Empties the G-buffer of each window, as shaders/clear.comp does. `meshes` may be NULL.
void native_clear(struct native *native, const struct stage_job *job, const window_params *windows,
                  const uint4 *meshes);

// Reorders `draws`.
void native_draw(struct native *native, const struct stage_job *job, bundle_draw *draws,
                 uint32_t count);

#endif
