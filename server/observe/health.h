// Whether the daemon can draw, for its probes and for systemd. Call everything here on the loop.
#ifndef GROOMD_SERVER_OBSERVE_HEALTH_H
#define GROOMD_SERVER_OBSERVE_HEALTH_H

#include "server/render/services.h"

struct health {
    struct services *services;
    uv_timer_t timer;
    enum problem_code logged;
};

// Starts a timer that each second logs any change of health, feeds systemd's watchdog, and tries
// to open a lost device.
void health_start(struct health *health, struct services *services);

// Fails while the render thread is stuck, or has no device.
bool health_check(const struct services *services, struct problem *problem);

// Sends a state such as "READY=1" to the service manager, if there is one: see sd_notify(3).
void health_notify(const char *state);

#endif
