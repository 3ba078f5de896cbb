// One room's frame, on its way from the device to an encoded picture.
#ifndef GROOMD_SERVER_STREAM_FRAME_H
#define GROOMD_SERVER_STREAM_FRAME_H

#include "protocol/stream_messages.h"
#include "server/stream/accumulate.h"
#include "server/stream/scene_version.h"

#include <uv.h>

// How a version of the scene is drawn.
struct frame_settings {
    bool refining;
    // These apply while the scene is changing.
    unsigned step;
    bool draft_shadows;
    // These apply while it is refined.
    uint32_t jitter_index, jitter_count;
};

enum frame_phase { FRAME_FREE, FRAME_DRAWING, FRAME_DRAWN, FRAME_ENCODING };

struct stream_frame {
    enum frame_phase phase;
    struct room *room;
    struct scene_version *version;
    struct frame_settings settings;
    uint64_t refinement; // the number of the room's refinement that it belongs to
    bool shown;          // false if it is only added to the accumulator
    bool is_dropped;     // its drawing was given up
    double waited_ms;    // for the device
    struct frame image;  // owns its pixels

    uv_work_t work;
    struct frame_facts facts;
    struct bytes picture;
    struct problem problem;
};

// Runs on a worker. Adds a refining frame to the accumulator, and encodes a frame that is shown.
void stream_frame_encode(struct stream_frame *frame, struct accumulator *accumulator);

void stream_frame_clear(struct stream_frame *frame);

#endif
