// A scene, the members who watch it, and how far its picture has come. For the loop.
#ifndef GROOMD_SERVER_STREAM_ROOM_H
#define GROOMD_SERVER_STREAM_ROOM_H

#include "server/server.h"
#include "server/stream/adaptive_quality.h"
#include "server/stream/frame.h"
#include "server/stream/inbox.h"

// One is drawn while the one before it is encoded.
enum { MAX_SHOTS = 2 };

enum progress {
    PROGRESS_CHANGED,  // the loaded state has no shot yet
    PROGRESS_MOVING,   // it has, and another change may follow
    PROGRESS_RESTING,  // none did
    PROGRESS_FINISHED, // there is no state, or nothing more to do for it
};

struct refinement {
    uint64_t number;
    uint64_t drawn;  // a bit for each jitter
    uint64_t pixels; // its share of streams.refining_pixels
    struct average average;
};

struct room {
    struct server *server;
    struct room *next;
    char name[ID_BYTES]; // or empty
    struct member *members;
    unsigned member_count;
    struct stream_settings settings;
    struct intake intake;

    // A state goes through these in turn, unless a newer one overtakes it. Each may be NULL.
    struct state *newest, *loading, *loaded, *shown;
    struct task load;
    struct problem load_problem;

    enum progress progress;
    uv_timer_t rest_timer;
    bool shadows_change; // since it was last at rest
    bool picture_is_reduced;
    struct pace pace;
    uint64_t device_time, waiting_since; // in nanoseconds
    struct refinement refinement;
    struct shot shots[MAX_SHOTS];
    unsigned first_shot, shot_count;

    struct bytes picture;
    struct frame_facts picture_facts;
};

// Finds the room of that name, or makes one. NULL when memory runs out.
struct room *room_open(struct server *server, const char *name);

// Starts whatever can be done next. Call it after every change, and last: it frees a room that has
// no members and no work under way.
void room_advance(struct room *room);

void room_configure(struct room *room, const struct stream_settings *settings);
void room_update_members(struct room *room);

// Tells of a state that could not be loaded or drawn, and goes back to the one that was shown.
void room_fail(struct room *room, struct state *state, const struct problem *problem);

// room_shots.c

bool room_can_draw(const struct room *room);
struct recipe room_recipe(const struct room *room);
bool room_can_follow(const struct room *room, const struct room *leader,
                     const struct recipe *recipe);
struct shot *room_begin_shot(struct room *room, const struct recipe *recipe);

// Hands the oldest shot to a worker, and frees an average that is no longer needed.
void room_develop(struct room *room);
void room_cancel_refinement(struct room *room);

#endif
