// The step of staging_run that simulates hair, and what moving hair shares with it.
#ifndef GROOMD_SERVER_RENDER_STAGED_HAIR_H
#define GROOMD_SERVER_RENDER_STAGED_HAIR_H

#include "pipeline/motion/simulation.h"
#include "server/render/staging.h"

// A groom on its wearer, ready to be simulated. It is immutable, and lasts as long as its holder.
struct prepared_hair {
    struct digest key;
    struct asset *groom;
    struct body_field body; // a copy, since the wearer may leave the cache first
    struct hair_model *model;
};

// Gives a groom the geometry of its settled hair, unless that is the shape that it has anyway.
// Dynamic hair in a live scene is only prepared, and is left to moving_hair_advance.
bool groom_hair_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                      struct problem *problem);

// The rest take a groom that has been staged.

const struct prepared_hair *hair_prepare(struct holder *holder, const struct staging *staging,
                                         const struct scene_request *request, uint32_t index,
                                         struct problem *problem);

struct hair_conditions hair_conditions_of(const struct staging *staging,
                                          const struct scene_request *request, uint32_t index);

// The simulated points, each moved on as the skin under its root has. `params` needs no points.
struct geometry *hair_geometry_make(const struct staging *staging,
                                    const struct scene_request *request, uint32_t index,
                                    const struct prepared_hair *hair,
                                    const struct simulation *simulation,
                                    struct groom_geometry_params params, struct problem *problem);

#endif
