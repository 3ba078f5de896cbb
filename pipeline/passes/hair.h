// One groom's way through a batch: LOD, strands, shading and the filter.
#ifndef GROOMD_PIPELINE_PASSES_HAIR_H
#define GROOMD_PIPELINE_PASSES_HAIR_H

#include "pipeline/passes/context.h"

// The groom as the strand stage sees it in a tile, and the part of the tile that it covers.
strand_view groom_view(const struct instance *groom, const struct tile *tile, tile_params *params);

// The samples that each pixel of the groom gets in a view.
uint32_t groom_samples(const struct scene *scene, const struct instance *groom,
                       const struct view *view);

// Blends the groom into the batch's hair buffer, at the cost of its own screen area. All of the
// batch's views must give it the same samples.
void hair_record(struct frame_context *context, const struct batch *batch,
                 const struct instance *groom);

#endif
