// One room's share of a pass, on its way from the device to an encoded picture.
#ifndef GROOMD_SERVER_STREAM_FRAME_H
#define GROOMD_SERVER_STREAM_FRAME_H

#include "protocol/stream_messages.h"
#include "server/stream/accumulate.h"
#include "server/stream/scene_version.h"

#include <uv.h>

// How a state is drawn.
struct recipe {
    bool refining;
    // While it moves.
    unsigned step;
    bool draft_shadows;
    // While it is refined.
    uint32_t jitter_index, jitter_count;
};

enum shot_phase { SHOT_FREE, SHOT_DRAWING, SHOT_DRAWN, SHOT_DEVELOPING };

struct shot {
    enum shot_phase phase;
    struct room *room;
    struct state *state;
    struct recipe recipe;
    uint64_t refinement; // which of the room's it belongs to
    bool shown;          // a refining shot may only add to the average
    double waited_ms;    // for the device
    struct frame frame;  // owns its pixels

    uv_work_t work;
    struct frame_facts facts;
    struct bytes picture;
    struct problem problem;
};

// For a worker. Adds a refining shot to the average, and encodes one that is shown.
void shot_develop(struct shot *shot, struct average *average);

void shot_clear(struct shot *shot);

#endif
