// A groom prepared for simulation: a few hundred rods that stand for its guides or strands, and how
// each of those follows them. A model is immutable, so any number of threads may use it.
#ifndef GROOMD_PIPELINE_MOTION_HAIR_MODEL_H
#define GROOMD_PIPELINE_MOTION_HAIR_MODEL_H

#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"
#include "pipeline/wear/body_field.h"
#include "pipeline/wear/headwear.h"

// The model borrows all that this points to, apart from `held`.
struct hair_source {
    const struct hair_mesh *hair_mesh; // one of these two is set
    const struct strands *strands;
    // For each guide or strand, how many points from the root are tied to the head. With NULL, a
    // tie is looked for where much of the hair gathers.
    const uint8_t *held;
    // Head space, in the groom's coordinates. The groom hangs along its own -Y as it is modelled.
    struct space head;
    const struct body_field *body;   // in head space; NULL for nothing to collide with
    const struct headwear *headwear; // holds the hair that is under it; may be NULL
};

struct hair_model;

// NULL when out of memory.
struct hair_model *hair_model_create(const struct hair_source *source);
void hair_model_destroy(struct hair_model *model);

// 0 for hair that is too short to move, or is tied along all of its length.
uint32_t hair_model_rod_count(const struct hair_model *model);
size_t hair_model_point_count(const struct hair_model *model);
size_t hair_model_bytes(const struct hair_model *model);

#endif
