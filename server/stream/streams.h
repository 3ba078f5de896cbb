// All live previews, as the rest of the daemon sees them. Call everything here on the loop.
//
//     websocket -> member -> inbox -> version -> room -> multiview -> frame -> member -> websocket
//
// A member is one client, and every member is in a room, if only a nameless one of its own. The
// inbox turns messages into scene versions on a worker. The room decides what to draw next, and one
// multiview draw serves one or more rooms. A worker then accumulates and encodes each room's frame.
#ifndef GROOMD_SERVER_STREAM_STREAMS_H
#define GROOMD_SERVER_STREAM_STREAMS_H

#include "server/render/services.h"
#include "server/stream/multiview.h"

struct http;
struct room;

struct stream_counters {
    uint64_t open, rooms; // now; nameless rooms do not count
    // Since the start.
    uint64_t opened;
    uint64_t passes, views; // draws on the device, and the rooms that they served
    uint64_t encodes;
    uint64_t frames, bytes, errors; // sent
    uint64_t render_us, encode_us;
};

struct streams {
    struct services *services;
    struct http *http;
    struct list rooms;
    struct multiview multiviews[MULTIVIEW_COUNT];
    uint64_t refining_pixels; // in all the rooms' accumulators
    struct catalog_watcher watcher;
    uv_timer_t replica_timer;
    struct stream_counters counters;
};

void streams_start(struct streams *streams, struct services *services, struct http *http);

// Closes every stream with code 1001, within two seconds or `at_once`.
void streams_close(struct streams *streams, bool at_once);

json_t *stream_counters_to_json(const struct stream_counters *counters);

// For room.c.
void streams_add(struct streams *streams, struct room *room);
void streams_remove(struct streams *streams, struct room *room);

#endif
