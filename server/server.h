// The daemon's life, from start-up to a clean exit.
#ifndef GROOMD_SERVER_SERVER_H
#define GROOMD_SERVER_SERVER_H

#include "server/options.h"

// Serves until SIGTERM or SIGINT, and returns the exit status.
int server_run(const struct options *options);

#endif
