// Whether the daemon can draw, for its probes and for systemd. Call everything here on the loop.
#ifndef GROOMD_SERVER_OBSERVE_HEALTH_H
#define GROOMD_SERVER_OBSERVE_HEALTH_H

#include "protocol/problem.h"

#include <uv.h>

struct server;

struct health {
    uv_timer_t timer;
    enum problem_code logged;
};

// From now on, each second: logs a change, feeds the watchdog, and looks for a lost device.
void health_start(struct server *server);

// Fails while the render thread is stuck, or has no device.
bool health_check(const struct server *server, struct problem *problem);

// Sends a state such as "READY=1" to the service manager, if there is one: see sd_notify(3).
void health_notify(const char *state);

#endif
