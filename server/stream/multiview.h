// The streams' one place in the scheduler's queue. What it draws is chosen when its turn comes:
// the newest state of the room that has had the least time, and with it the views of other rooms
// that show the same scene. For the loop.
#ifndef GROOMD_SERVER_STREAM_MULTIVIEW_H
#define GROOMD_SERVER_STREAM_MULTIVIEW_H

#include "server/render/render_thread.h"

enum { PASS_MAX_ROOMS = 8 };

struct server;

struct pass {
    bool submitted;
    uint64_t clock; // the device time of the room that was last chosen
    struct draw draw;
    struct scene scene;
    struct scene_groom *grooms;
    struct camera cameras[PASS_MAX_ROOMS];
    struct shot *shots[PASS_MAX_ROOMS];
    unsigned shot_count;
};

// Queues the pass, if it is not queued and a room has something to draw.
void pass_request(struct server *server);

#endif
