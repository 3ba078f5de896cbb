// The strand stage: LOD, assembly and rasterization, for cameras and lights alike.
#ifndef GROOMD_PIPELINE_PASSES_STRANDS_H
#define GROOMD_PIPELINE_PASSES_STRANDS_H

#include "pipeline/passes/context.h"

struct strand_pass {
    const struct object *groom;
    strand_params params;
    enum strand_target target;
    uint32_t samples;
    struct gpu_buffer *buffers[2];
    // A G-buffer's: its windows, one for each view, their pixels, and the meshes in them, or NULL.
    const window_params *windows;
    size_t pixel_count;
    const struct gpu_buffer *meshes;
    const struct gpu_buffer *horizons; // room for a word a pixel, for the native rasterizer
};

// Everything but the views, with the groom's own LOD settings.
strand_params strand_params_of(const struct job *job, const struct object *groom);

// Decides what to draw of the bundles that pass->params names. Returns the bundle_draw records.
struct gpu_buffer *lod_record(struct job *job, const struct strand_pass *pass);

// The dispatch of a shader that includes assemble.glsl, less the shader and its own constants.
struct gpu_dispatch assembly_dispatch(const struct job *job, const struct strand_pass *pass,
                                      const struct gpu_buffer *draws, uint32_t chunk);

// Empties a G-buffer first. A shadow map's buffers are the caller's to empty.
void strands_record(struct job *job, struct strand_pass *pass);

#endif
