// The paper's baseline: the same strands and shading, as lines through the graphics pipeline.
#ifndef GROOMD_TESTS_BENCH_LINES_H
#define GROOMD_TESTS_BENCH_LINES_H

#include "pipeline/api/renderer.h"

// Draws the first view of a scene with one hair mesh at full detail, with the Vulkan rasterizer's
// renderer. The frame has times, and a picture with 1 or 4 samples that is not filtered.
bool lines_draw(struct renderer *renderer, const struct scene *scene, struct frame *frame,
                struct failure *failure);

// A mesh shader makes the lines if the renderer has those enabled, and otherwise a compute pass.
bool lines_use_mesh_shader(const struct renderer *renderer);

#endif
