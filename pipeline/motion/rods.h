// Rods that bend and twist but do not stretch, clamped at one end, in blocks of one for each lane.
// Everything is in head space, in metres and seconds, and each node's mass is 1.
//
// A rod's state is the rotation of each segment from its rest direction, so its length is exact.
// A step is one Newton iteration of the implicit Euler method. The linear system is solved exactly,
// from the tip to the root and back, as for an articulated body (Featherstone 1983).
#ifndef GROOMD_PIPELINE_MOTION_RODS_H
#define GROOMD_PIPELINE_MOTION_RODS_H

#include "pipeline/motion/algebra.h"
#include "pipeline/motion/collider.h"

enum { ROD_MAX_SEGMENTS = 16, ROD_MAX_NODES = ROD_MAX_SEGMENTS + 1, ROD_NEIGHBOURS = 3 };

#define STANDARD_GRAVITY 9.81f

struct rod_shapes {
    v3 nodes[ROD_MAX_NODES];
    real spacing; // the length of hair between two nodes
    real clearances[ROD_MAX_NODES];
    // What the scalp, the shoulders and other hair add to the load on each segment. It turns with
    // the head, or by `torso_shares` with the torso.
    v3 supports[ROD_MAX_SEGMENTS];
    real torso_shares[ROD_MAX_SEGMENTS];
    // Each node keeps its distance from the same node of these rods. A rod may name itself.
    uint32_t neighbours[ROD_NEIGHBOURS][LANES];
    real gaps[ROD_NEIGHBOURS][ROD_MAX_NODES];
};

struct rod_states {
    quaternion rotations[ROD_MAX_SEGMENTS];
    real tensions[ROD_MAX_SEGMENTS];
    v3 nodes[ROD_MAX_NODES], velocities[ROD_MAX_NODES];
};

struct rods {
    uint32_t block_count, segment_count;
    struct rod_shapes *shapes;
};

struct rod_step {
    float seconds;
    // Each takes a point that stays with the world, or with the torso, from head space before the
    // step to head space after it.
    struct rigid world_drift, torso_drift;
    struct collider collider;
    vec3s gravity, wind;
    float gustiness;      // 0 for a steady wind, and 1 for a natural one
    float clock;          // the seconds by which gusts come and go
    float bending_length; // the cube root of the rod's rigidity over its weight for each metre
    float damping;        // the rate at which motion against the head decays, for each second
    float friction;
};

// Sets the supports so that the rods keep their shapes while gravity is standard and points `down`.
void rods_support(struct rods *rods, vec3s down);

void rods_reset(const struct rods *rods, uint32_t block, struct rod_states *states);

// Reads any block of `before`, and writes one of `after`. Returns the speed of its fastest node
// against the head.
float rods_step(const struct rods *rods, uint32_t block, const struct rod_step *step,
                const struct rod_states *before, struct rod_states *after);

#endif
