// The dynamic hair of a live scene, which a room or a motion keeps from one frame to the next. One
// thread at a time may use it.
#ifndef GROOMD_SERVER_RENDER_MOVING_HAIR_H
#define GROOMD_SERVER_RENDER_MOVING_HAIR_H

#include "server/render/staging.h"

// Starts zeroed.
struct moving_hair {
    struct moving_groom *grooms;
    uint32_t count;
    bool is_moving; // some of it would move if time went on
};

// Steps the hair to the time of a staged scene, and gives the dynamic grooms their geometries,
// which the staging then holds. Hair that has not moved keeps its very geometry. A groom that is
// new at its place in the list, or has another shape or wearer, starts settled. This blocks.
bool moving_hair_advance(struct moving_hair *hair, struct staging *staging,
                         struct scene_request *request, struct problem *problem);

void moving_hair_clear(struct moving_hair *hair);

#endif
