// What acts on each node of a block of rods: inertia, gravity, air, neighbours and the body.
#ifndef GROOMD_PIPELINE_MOTION_ROD_LOADS_H
#define GROOMD_PIPELINE_MOTION_ROD_LOADS_H

#include "pipeline/motion/rods.h"

// A node that the step moves by d against the head feels `force` less `stiffness` times d.
struct node_load {
    m3 stiffness;
    v3 force;
    v3 origin; // where the node was before the step
};

// Sets all the loads but the first, whose node is fixed.
void rod_loads_gather(const struct rods *rods, uint32_t block, const struct rod_step *step,
                      const struct rod_states *before, struct node_load loads[ROD_MAX_NODES]);

// The tip stands for half a segment of hair.
static inline float node_mass(const struct rods *rods, uint32_t node)
{
    return node == rods->segment_count ? 0.5f : 1;
}

#endif
