// A room's incoming messages. A worker takes all that are waiting, checks each in order, and makes
// one scene version from the valid ones. Call everything here on the loop.
#ifndef GROOMD_SERVER_STREAM_INBOX_H
#define GROOMD_SERVER_STREAM_INBOX_H

#include "server/base/thread_pool.h"
#include "server/stream/scene_version.h"

struct member;
struct room;

// Why the room does not show its assets as they are now. The members have been told.
struct refresh_backoff {
    enum problem_code code; // or PROBLEM_NONE
    // The rest describes a refresh that was adopted, and then could not be loaded or drawn.
    struct digest key;           // of its resolved scene
    uint64_t pause_ms, retry_at; // by uv_now
};

struct inbox {
    struct list waiting; // messages that no worker has taken yet
    bool refresh_wanted, busy;
    bool refresh_failed; // so the next that succeeds is shown, even if it changes nothing
    struct refresh_backoff backoff;

    // The worker owns these while `busy` is true.
    struct task task;
    struct list batch;
    bool refreshing;
    json_t *document;
    struct scene_version *loaded; // the room's, to inherit assets from; the worker only reads it
    struct scene_version *result;
    struct problem refresh_problem;
};

void inbox_add(struct member *member, struct span data, bool is_text);

// Resolves the newest version again, and adopts that if an asset has changed.
void inbox_refresh(struct room *room);

// Keeps a failed refresh from being adopted again. That lasts for a growing pause if the fault may
// be temporary, and otherwise until an asset changes.
void inbox_back_off(struct room *room, const struct scene_version *version,
                    const struct problem *problem);

// Ends any back-off from this version, which has now been drawn.
void inbox_note_shown(struct inbox *inbox, const struct scene_version *version);

#endif
