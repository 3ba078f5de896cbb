// The inside of a model, for the files that make and use it.
#ifndef GROOMD_PIPELINE_MOTION_HAIR_MODEL_INTERNAL_H
#define GROOMD_PIPELINE_MOTION_HAIR_MODEL_INTERNAL_H

#include "pipeline/motion/hair_model.h"
#include "pipeline/motion/rods.h"

enum { MAX_RODS = 256, FOLLOWED_RODS = 4 };

#define CLEARANCE_UNIT 1e-4f

// A guide of a hair mesh, or an explicit strand.
struct follower {
    uint32_t anchor; // its last point that is fixed to the head, counted from the root
    float length;    // from there to the tip; 0 if it does not move
    uint8_t rods[FOLLOWED_RODS];
    float weights[FOLLOWED_RODS];
};

struct hair_model {
    struct hair_source source;
    uint32_t follower_count, rod_count;
    struct follower *followers;
    int8_t *clearances; // for each point, in CLEARANCE_UNIT
    struct rods rods;
    vec3s down; // in head space
};

struct polyline {
    const float (*points)[3];
    size_t first; // among all of the groom's points
    uint32_t count;
};

static inline struct polyline polyline_of(const struct hair_source *source, uint32_t index)
{
    const struct hair_mesh *mesh = source->hair_mesh;
    size_t first = mesh ? (size_t)index * mesh->layer_count : source->strands->offsets[index];
    return (struct polyline){
        (const float(*)[3])(mesh ? mesh->points : source->strands->points) + first, first,
        mesh ? mesh->layer_count : source->strands->offsets[index + 1] - (uint32_t)first};
}

static inline vec3s point_in_head(const struct hair_source *source, const struct polyline *line,
                                  uint32_t index)
{
    return space_enter(&source->head, vector_of(line->points[index]));
}

// `count` points in head space, at even steps along a follower from its anchor to its tip.
void follower_resample(const struct hair_model *model, uint32_t index, uint32_t count, vec3s *out);

// Moves the anchors of the followers that pass through a tie up to it. False when out of memory.
bool ties_find(struct hair_model *model);

// Chooses the rods among the followers, and sets the followers' weights and the rods' nodes,
// spacing and neighbours. False when out of memory.
bool rods_choose(struct hair_model *model);

// Writes all of the groom's points, in its own coordinates, as the rods carry them at `blend` of
// the way between two states, and as `head`, a column-major matrix, moves them after that. False
// when out of memory.
bool followers_place(const struct hair_model *model, const struct rod_states *from,
                     const struct rod_states *to, float blend, const struct collider *collider,
                     const double head[16], float (*points)[3]);

#endif
