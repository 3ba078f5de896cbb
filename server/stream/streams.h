// All live previews, as the rest of the daemon sees them. Call everything here on the loop.
//
//     websocket -> member -> intake -> state -> room -> pass -> shot -> member -> websocket
//
// A member is one client, and every member is in a room, if only a nameless one of its own. Intake
// turns messages into states on a worker. The room decides what to draw next, a pass draws that for
// one or more rooms, and the shot averages and encodes it.
#ifndef GROOMD_SERVER_STREAM_STREAMS_H
#define GROOMD_SERVER_STREAM_STREAMS_H

#include "server/assets/catalog.h"
#include "server/stream/multiview.h"

struct server;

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
    struct room *rooms;
    struct pass pass;
    uint64_t refining_pixels; // in all the rooms' averages
    struct catalog_watcher watcher;
    uv_timer_t replica_timer;
    struct stream_counters counters;
};

void streams_start(struct server *server);

// Closes every stream with code 1001, within two seconds or `at_once`.
void streams_close(struct server *server, bool at_once);

json_t *stream_counters_to_json(const struct stream_counters *counters);

// For room.c.
void streams_add(struct server *server, struct room *room);
void streams_remove(struct server *server, struct room *room);

#endif
