// A room's incoming messages. A worker takes all that are waiting, checks each in order, and makes
// one state of those that are good. Call everything here on the loop.
#ifndef GROOMD_SERVER_STREAM_INBOX_H
#define GROOMD_SERVER_STREAM_INBOX_H

#include "server/base/thread_pool.h"
#include "server/stream/scene_version.h"

struct member;
struct room;
struct letter;

// Why the room does not show its assets as they are now. The members have been told.
struct refusal {
    enum problem_code code; // or PROBLEM_NONE
    // For a refresh that was adopted, and then could not be loaded or drawn.
    struct digest key;           // of its plan
    uint64_t pause_ms, retry_at; // by uv_now
};

struct intake {
    struct letter *first, *last; // waiting
    bool refresh_wanted, busy;
    bool refresh_failed; // so the next that succeeds is shown, even if it changes nothing
    struct refusal refusal;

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

// Keeps a refresh that failed from being adopted again: for a growing pause if the fault may pass,
// and else until an asset changes.
void intake_refuse(struct room *room, const struct state *state, const struct problem *problem);

// Forgets a refusal of this state, which has now been drawn.
void intake_note_shown(struct intake *intake, const struct state *state);

#endif
