// A room's incoming messages. A worker takes all that are waiting, checks each in order, and makes
// one state of those that are good. Call everything here on the loop.
#ifndef GROOMD_SERVER_STREAM_INTAKE_H
#define GROOMD_SERVER_STREAM_INTAKE_H

#include "server/pool.h"
#include "server/stream/state.h"

struct member;
struct room;
struct letter;

struct intake {
    struct letter *first, *last; // waiting
    bool refresh_wanted, busy;
    bool refresh_failed; // and the members have been told
    // The plan of a refresh that was adopted, and then found past a limit.
    struct digest refused;

    // The worker's, while it is busy.
    struct task task;
    struct letter *batch;
    bool refreshing;
    json_t *document;
    struct state *loaded; // the room's, to inherit assets from; the worker only reads it
    struct state *result;
    struct problem refresh_problem;
};

void intake_add(struct member *member, struct span data, bool is_text);

// Makes the newest state again, and adopts that if an asset has changed.
void intake_refresh(struct room *room);

#endif
