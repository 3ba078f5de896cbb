// Makes a scene document from a command line.
#ifndef GROOMD_CLIENTS_GROOMCTL_SCENE_H
#define GROOMD_CLIENTS_GROOMCTL_SCENE_H

#include "clients/groomctl/command.h"

// The options that scene_build reads for any command.
#define OPTIONS_SCENE                                                                              \
    (OPTION_BIT(QUALITY) | OPTION_BIT(SIZE) | OPTION_BIT(PITCH) | OPTION_BIT(ZOOM) |               \
     OPTION_BIT(COLOR) | OPTION_BIT(SKIN) | OPTION_BIT(LIGHTING) | OPTION_BIT(BACKGROUND) |        \
     OPTION_BIT(ENVIRONMENT) | OPTION_BIT(ON) | OPTION_BIT(HIDE) | OPTION_BIT(SHOW) |              \
     OPTION_BIT(FRAME) | OPTIONS_POSE | OPTION_BIT(PHYSICS) | OPTION_BIT(WIND))

// With `has_motion`, --frames and --fps give the scene's `motion`.
// The first operand holds the grooms' ids, separated by commas. The values are not checked here:
// the server refuses a wrong one in its own words. Returns NULL once it has reported an error.
json_t *scene_build(const struct invocation *invocation, bool has_motion);

#endif
