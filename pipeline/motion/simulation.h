// The moving state of one groom. One thread at a time may use a simulation. The same calls always
// give the same points, however many cores share the work.
#ifndef GROOMD_PIPELINE_MOTION_SIMULATION_H
#define GROOMD_PIPELINE_MOTION_SIMULATION_H

#include "pipeline/api/scene.h"
#include "pipeline/motion/hair_model.h"

enum { STEPS_PER_SECOND = 60, MAX_STEPS_AT_ONCE = 15 };

// All that the hair's shape depends on, at one moment.
struct hair_conditions {
    struct transform placement; // from the groom's coordinates to the world
    struct transform head;      // rigid motions since the rest pose, in the groom's coordinates
    struct transform torso;
    float gravity[3], wind[3]; // in the world's axes, in metres and seconds on a life-sized head
    float stiffness, damping;  // each in [0, 1]
};

struct simulation;

// Whether settled hair has the very shape that it was given: the air is still, gravity is standard
// and points down the groom, and the head has not moved against the torso.
bool conditions_keep_shape(const struct hair_conditions *conditions, const struct space *head);

// Borrows the model. Settle the hair before anything else. NULL when out of memory.
struct simulation *simulation_create(const struct hair_model *model);
void simulation_destroy(struct simulation *simulation);

// Forgets the past, and brings the hair to rest in a steady wind. Sets the clock to `time`.
void simulation_settle(struct simulation *simulation, const struct hair_conditions *conditions,
                       double time);

// Takes the steps that are due by `time`, over which the head moves evenly to its new place. What
// is more than MAX_STEPS_AT_ONCE is skipped, a time in the past only sets the clock, and a jump of
// the head carries the hair along. Returns whether the hair has moved against the head.
bool simulation_advance(struct simulation *simulation, const struct hair_conditions *conditions,
                        double time);

// Resting hair costs nothing to advance, and stays exactly as it is until its conditions change.
bool simulation_is_resting(const struct simulation *simulation);

// Writes all of the groom's points, in its own coordinates, with the head as it was last given.
// False when out of memory.
bool simulation_points(const struct simulation *simulation, float (*points)[3]);

#endif
