// The steps of staging_run that shape the meshes, and carry worn grooms along with them.
#ifndef GROOMD_SERVER_RENDER_STAGED_POSES_H
#define GROOMD_SERVER_RENDER_STAGED_POSES_H

#include "server/render/staging.h"

// Poses a mesh at the scene's time, and gives it a geometry without its hidden parts.
bool mesh_shape_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                      struct problem *problem);

// Sets the anchors of a groom whose mesh is posed.
bool groom_anchors_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                         struct problem *problem);
// Moves a groom with its anchors, unless it has a geometry already.
bool groom_follow_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                        struct problem *problem);

#endif
