// A scene, the members who watch it, and how far its picture has come. Call everything here on
// the loop.
#ifndef GROOMD_SERVER_STREAM_ROOM_H
#define GROOMD_SERVER_STREAM_ROOM_H

#include "server/stream/adaptive_quality.h"
#include "server/stream/frame.h"
#include "server/stream/inbox.h"
#include "server/stream/streams.h"

// One frame is drawn while the one before it is encoded.
enum { MAX_FRAMES_IN_FLIGHT = 2 };

enum progress {
    PROGRESS_CHANGED,  // no frame of the loaded version has been begun
    PROGRESS_MOVING,   // one has, and another change may follow
    PROGRESS_RESTING,  // no change followed, so the picture is being refined
    PROGRESS_FINISHED, // there is no version, or nothing more to do for it
};

struct refinement {
    uint64_t number;
    uint64_t drawn;  // a bit for each jitter
    uint64_t pixels; // its share of streams.refining_pixels
    struct accumulator accumulator;
};

struct room {
    struct streams *streams;
    struct list_link link;
    char name[ID_BYTES]; // or empty
    struct list members;
    struct stream_settings settings;
    struct inbox inbox;

    // A version goes through these in turn, unless a newer one overtakes it. Each may be NULL.
    struct scene_version *newest, *loading, *loaded, *shown;
    struct task load;
    struct problem load_problem;
    struct moving_hair hair; // it belongs to the load while one is under way

    enum progress progress;
    uv_timer_t rest_timer;
    bool shadows_change; // since it was last at rest
    bool picture_is_reduced;
    struct adaptive_quality quality;
    struct multiview *multiview;         // the one against whose clock device_time counts
    uint64_t device_time, waiting_since; // in nanoseconds
    struct refinement refinement;
    struct stream_frame frames[MAX_FRAMES_IN_FLIGHT];
    unsigned first_frame, frame_count;

    struct bytes picture;
    struct frame_facts picture_facts;
};

// Finds the room of that name, or makes one. NULL when memory runs out.
struct room *room_open(struct streams *streams, const char *name);

// Starts whatever can be done next. Call it after every change, and last: it frees a room that has
// no members and no work under way.
void room_advance(struct room *room);

void room_configure(struct room *room, const struct stream_settings *settings);
void room_update_members(struct room *room);

// Reports a version that could not be loaded or drawn, and goes back to the one that was shown.
void room_fail(struct room *room, struct scene_version *version, const struct problem *problem);

// room_frames.c

bool room_can_draw(const struct room *room);
struct frame_settings room_frame_settings(const struct room *room);
bool room_can_follow(const struct room *room, const struct room *leader,
                     const struct frame_settings *settings);
struct stream_frame *room_begin_frame(struct room *room, const struct frame_settings *settings);
// Whether nobody needs the frame any more.
bool room_frame_is_cancelled(const struct stream_frame *frame);
// For a cancelled frame whose drawing was given up.
void room_drop_frame(struct stream_frame *frame);

// Hands the oldest drawn frame to a worker, and frees an accumulator that is no longer needed.
void room_encode_next(struct room *room);
void room_cancel_refinement(struct room *room);

#endif
