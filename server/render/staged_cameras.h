// Aims the cameras that have a `frame` at the scene's avatar.
#ifndef GROOMD_SERVER_RENDER_STAGED_CAMERAS_H
#define GROOMD_SERVER_RENDER_STAGED_CAMERAS_H

#include "server/render/staging.h"

// The last step of staging_run. It changes no camera unless it succeeds.
bool cameras_stage(struct staging *staging, struct scene_request *request, struct problem *problem);

#endif
