// Runs clients that each orbit a scene once over a stream, and measures their frames.
#ifndef GROOMD_CLIENTS_GROOMCTL_ORBIT_H
#define GROOMD_CLIENTS_GROOMCTL_ORBIT_H

#include "clients/groomctl/client.h"

#include <webp/mux.h>

struct orbit_params {
    json_t *scene;
    const char *room; // or NULL. In a room the first client turns, and the others watch.
    long clients, steps;
    long rate;      // updates a second; 0 waits for each one's frame
    long target_ms; // negative leaves it to the server

    WebPMux *recording; // or NULL; takes the first client's frames
    long frame_ms;
};

// Sums are over the frames that showed a new step, of all the clients.
struct orbit_result {
    long frames;
    double seconds, median_latency_ms, p95_latency_ms;
    double render_ms, encode_ms, width, bytes;
};

enum status orbit_run(const struct client *client, const struct orbit_params *params,
                      struct orbit_result *result);

#endif
