// The last pass: hair over meshes over the background, as 8-bit sRGB.
#ifndef GROOMD_PIPELINE_PASSES_COMPOSE_H
#define GROOMD_PIPELINE_PASSES_COMPOSE_H

#include "pipeline/passes/context.h"

// Waits for the batch, and copies its tiles into the frame.
void compose_run(struct frame_context *context, const struct batch *batch, struct frame *frame);

// The part of a view that must be drawn: its objects, in a border of plain background. Never empty.
struct rect view_drawn_rect(const struct frame_context *context, const struct view *view);
// Fills the rest of the view from that border.
void background_spread(struct frame *frame, uint32_t view_index, struct rect drawn);

#endif
