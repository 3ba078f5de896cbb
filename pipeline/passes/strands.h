// The strand stage: LOD, assembly and rasterization, for cameras and lights alike.
#ifndef GROOMD_PIPELINE_PASSES_STRANDS_H
#define GROOMD_PIPELINE_PASSES_STRANDS_H

#include "pipeline/passes/context.h"

struct strand_pass {
    const struct instance *groom;
    strand_params params;
    enum strand_target target;
    uint32_t samples;
    double cost; // estimated; it decides in how many parts the pass is drawn
    struct gpu_buffer *buffers[2];
    // A G-buffer's: its tiles, one for each view, their pixels, and the meshes in them, or NULL.
    const tile_params *tiles;
    size_t pixel_count;
    const struct gpu_buffer *meshes;
    struct gpu_buffer *masks;                  // of coverage, if params.has_masks
    const struct gpu_buffer *occluding_depths; // room for a word a pixel, for the native rasterizer
};

// Everything but the views, with the groom's own LOD settings.
strand_params strand_params_of(const struct frame_context *context, const struct instance *groom);

// Decides what to draw of the bundles that pass->params names. Returns the bundle_draw records.
struct gpu_buffer *lod_record(struct frame_context *context, const struct strand_pass *pass);

// The dispatch of a shader that includes assemble.glsl, less the shader and its own constants.
struct gpu_dispatch assembly_dispatch(const struct frame_context *context,
                                      const struct strand_pass *pass,
                                      const struct gpu_buffer *draws, uint32_t chunk);

// Empties a G-buffer first. A shadow map's buffers are the caller's to empty.
void strands_record(struct frame_context *context, struct strand_pass *pass);

#endif
