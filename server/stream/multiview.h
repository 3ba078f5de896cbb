// The streams' one place in the scheduler's queue. What it draws is chosen when its turn comes:
// the newest version of the room that has had the least time, and with it the views of other rooms
// that show the same scene. Call everything here on the loop.
#ifndef GROOMD_SERVER_STREAM_MULTIVIEW_H
#define GROOMD_SERVER_STREAM_MULTIVIEW_H

#include "server/render/render_thread.h"

enum { MULTIVIEW_MAX_ROOMS = 8 };

struct streams;
struct stream_frame;

struct multiview {
    bool submitted;
    uint64_t clock; // the device time of the room that was last chosen
    struct draw draw;
    uint64_t began; // by uv_hrtime
    struct scene scene;
    struct scene_groom *grooms;
    struct camera cameras[MULTIVIEW_MAX_ROOMS];
    struct stream_frame *frames[MULTIVIEW_MAX_ROOMS];
    unsigned frame_count;
};

// Queues the draw, if it is not queued yet and a room has something to draw.
void multiview_request(struct streams *streams);

#endif
