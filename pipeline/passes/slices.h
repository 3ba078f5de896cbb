// Cuts a frame into slices of bounded cost. A slice is at most one submission to the device, which
// keeps a GPU's driver from timing out, and is recorded while the device runs the one before. Other
// frames may be drawn between two turns, each of one or a few slices. A pass that costs more than a
// slice is drawn in parts, in such a way that the bytes stay the same.
#ifndef GROOMD_PIPELINE_PASSES_SLICES_H
#define GROOMD_PIPELINE_PASSES_SLICES_H

#include "pipeline/api/renderer.h"
#include "pipeline/base/rect.h"

struct batch;
struct blend_order;
struct frame_context;
struct tile;

struct slicing {
    double cost; // this and the next two are as in struct renderer_params
    bool (*pause)(void *context);
    void *pause_context;
    double spent;                 // in the current slice
    uint32_t ended;               // slices, in the current turn
    double stage_ms[STAGE_COUNT]; // of the slices before the last pause
};

// How many parts work of this cost needs: no more than `most`, but always at least 1.
uint32_t slice_parts(const struct frame_context *context, double cost, uint32_t most);

// Call this before each piece of work. It ends the slice if the piece does not fit in it. Returns
// false once the frame has failed.
bool slice_spend(struct frame_context *context, double cost);

// The cost of shading one pixel in this frame.
double frame_shading_cost(const struct frame_context *context, bool is_hair);

// Runs the rasterizer's mesh_tile, in bands of rows.
void mesh_bands_record(struct frame_context *context, const struct batch *batch,
                       const struct tile *tile, struct rect covered,
                       const struct blend_order *order);

#endif
