// The streams' one place in each of their queues. What it draws is chosen when its turn comes:
// the newest version of the room that has had the least time, and with it the views of other rooms
// that show the same scene. Call everything here on the loop.
#ifndef GROOMD_SERVER_STREAM_MULTIVIEW_H
#define GROOMD_SERVER_STREAM_MULTIVIEW_H

#include "server/render/render_thread.h"

enum { MULTIVIEW_MAX_ROOMS = 8, MULTIVIEW_COUNT = QUEUE_COUNT - QUEUE_STREAMS };

struct room;
struct streams;
struct stream_frame;

struct multiview {
    struct streams *streams;
    bool submitted;
    uint64_t clock; // the device time of the room that was last chosen
    struct draw draw;
    struct scene scene;
    struct scene_groom *grooms;
    struct camera cameras[MULTIVIEW_MAX_ROOMS];
    struct stream_frame *frames[MULTIVIEW_MAX_ROOMS];
    unsigned frame_count;
};

// Call this after each change to a room that can be drawn.
void multiview_admit(struct room *room);

// Queues each draw that is not queued yet, if one of its rooms has something to draw.
void multiview_request(struct streams *streams);

#endif
