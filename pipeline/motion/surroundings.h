// Conditions as the solver needs them: rigid, in metres, and seen from the head.
#ifndef GROOMD_PIPELINE_MOTION_SURROUNDINGS_H
#define GROOMD_PIPELINE_MOTION_SURROUNDINGS_H

#include "pipeline/motion/rigid.h"
#include "pipeline/motion/simulation.h"

struct surroundings {
    double position[3];  // of the head in the world, in the world's units
    double unit;         // the world's units in a metre
    struct rigid facing; // turns head space to the world's axes
    struct rigid torso;  // in head space, from where it rests to where it is
    vec3s gravity, wind; // in head space
    float stiffness, damping;
};

struct surroundings surroundings_of(const struct hair_conditions *conditions,
                                    const struct space *head);

struct surroundings surroundings_mix(const struct surroundings *from, const struct surroundings *to,
                                     float t);

// Takes a point that stays in the world from the first head space to the second.
struct rigid surroundings_drift(const struct surroundings *from, const struct surroundings *to);

// Whether hair would feel the same in both, wherever the heads are.
bool surroundings_agree(const struct surroundings *a, const struct surroundings *b);

#endif
