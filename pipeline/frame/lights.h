// The lights of a frame: the scene's own, and those that were taken out of its environment map.
#ifndef GROOMD_PIPELINE_FRAME_LIGHTS_H
#define GROOMD_PIPELINE_FRAME_LIGHTS_H

#include "pipeline/api/scene.h"
#include "shaders/interface.h"

// Returns how many there are. The scene's come first.
uint32_t lights_list(const struct scene *scene, struct light lights[MAX_LIGHTS]);

#endif
