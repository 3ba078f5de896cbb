// Puts the see-through parts of a scene's meshes in order, from far to near.
#ifndef GROOMD_PIPELINE_PASSES_BLEND_ORDER_H
#define GROOMD_PIPELINE_PASSES_BLEND_ORDER_H

#include "pipeline/passes/context.h"

struct blended_part {
    const struct instance *mesh;
    const struct mesh_part *part;
    const struct gpu_buffer *indices; // the part's triangles are in here from far to near
    uint32_t first_index;
    float depth;
};

struct blend_order {
    struct blended_part *parts; // the caller frees it
    uint32_t count;
};

uint32_t blended_part_count(const struct instances *instances);

// The order is empty once the device has failed.
struct blend_order blend_order_find(struct frame_context *context, const struct view *view);

#endif
