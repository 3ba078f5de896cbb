// Leaves out the groups of strands that a scene hides.
#ifndef GROOMD_SERVER_RENDER_STAGED_GROUPS_H
#define GROOMD_SERVER_RENDER_STAGED_GROUPS_H

#include "server/render/staging.h"

// Call it once the groom is fitted, and before it is moved.
bool groom_groups_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                        struct problem *problem);

#endif
