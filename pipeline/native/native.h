// The passes on the host's own threads, for a Vulkan device that is the CPU anyway. They work in
// the device's mapped buffers, and each call returns when its work is done.
#ifndef GROOMD_PIPELINE_NATIVE_NATIVE_H
#define GROOMD_PIPELINE_NATIVE_NATIVE_H

#include "pipeline/native/inputs.h"

struct native;

// Takes the widest instruction set that the processor has, of at most `max_lanes` unless that is 0.
// NULL when out of memory.
struct native *native_create(uint32_t max_lanes);
void native_destroy(struct native *native);

const char *native_instruction_set(const struct native *native);

uint32_t native_worker_count(const struct native *native);

// Draws the part that the parameters name. It reorders `draws`, so the parts must come in order.
void native_strands(struct native *native, const struct strand_inputs *inputs, bundle_draw *draws,
                    uint32_t count);

void native_pixels(struct native *native, enum pixel_pass pass, const struct pixel_inputs *inputs);

// These come in this order, and `scratch` has room for what the first returns. Listing tells which
// parts have triangles in the picture, so that only their textures need be given mipmaps.
size_t native_meshes_scratch(const struct native *native, const struct mesh_inputs *inputs);
void native_meshes_list(struct native *native, struct mesh_inputs *inputs, void *scratch);
bool part_needs_mipmaps(const struct mesh_inputs *inputs, const struct native_part *part);
void native_mipmaps_fill(struct native *native, struct mesh_inputs *inputs);
void native_meshes(struct native *native, struct mesh_inputs *inputs, void *scratch);

#endif
