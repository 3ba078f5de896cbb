// Shares the device among draws. A draw is cut into slices, and between any two the scheduler
// chooses whose turn it is:
//
// - While both have work, streams and requests get equal time.
// - Requests wait in three queues by their estimated cost, and streams in two. The queues of a side
//   share its time in fixed ratios, so small pictures pass large ones and large ones still finish.
// - A queue is drawn in the order of submission, with one draw under way at a time.
//
// Each draw under way has a thread, which sleeps between its slices. Only one thread is awake at a
// time, and it owns the renderer. Call everything here on the loop.
#ifndef GROOMD_SERVER_RENDER_RENDER_THREAD_H
#define GROOMD_SERVER_RENDER_RENDER_THREAD_H

#include "pipeline/api/renderer.h"
#include "protocol/problem.h"
#include "server/base/digest.h"
#include "server/base/thread_pool.h"

#include <stdatomic.h>

struct scheduler;

enum draw_queue {
    QUEUE_SMALL,
    QUEUE_MEDIUM,
    QUEUE_LARGE,
    QUEUE_STREAMS,
    QUEUE_LARGE_STREAMS,
    QUEUE_COUNT,
};

// Lives inside its user's struct. It and its scene must last until `done` is called.
struct draw {
    const struct scene *scene;
    struct digest key; // equal for equal scenes, so that one that breaks the device is known again
    enum draw_queue queue;
    // Optional. Sets the scene and the key when the draw's turn has come. Returning false withdraws
    // the draw, and `done` is never called.
    bool (*prepare)(struct draw *draw);
    // Optional. Is asked between slices, and false cancels the draw.
    bool (*is_wanted)(const struct draw *draw);
    void (*done)(struct draw *draw);

    // The results.
    bool ok, is_cancelled;
    struct frame frame; // the user frees its pixels
    struct problem problem;
    uint64_t began, ended; // its first slice and its last, by uv_hrtime
    uint64_t busy_time;    // the nanoseconds of its own slices

    // These may be read at any time.
    bool waiting;    // it has not begun
    uint32_t slices; // that have ended

    // These are private to the scheduler.
    struct scheduler *scheduler;
    struct list_link link;
    struct task task;
    bool is_prepared, has_overlapped, needs_whole_device, must_restart;
};

struct scheduler_status {
    bool has_device; // as of the last draw or trim
    uint64_t devices_lost;
    double drawing_seconds; // the age of the slice under way, or 0
    double busy_seconds;    // of the slices that have ended
};

// The queue for a scene of this scene_cost.
enum draw_queue request_queue_for(double cost);
enum draw_queue stream_queue_for(double cost);

// Blocks while it opens the device. Once `abandon` is true, draws fail at their next slice. A lost
// device is opened again, never one of another name, so the text in `params` must last.
struct scheduler *scheduler_create(uv_loop_t *loop, const struct renderer_params *params,
                                   const atomic_bool *abandon, struct problem *problem);
// The scheduler must be idle, and the loop must run once more to free it.
void scheduler_destroy(struct scheduler *scheduler);

// The queues have no bound: each user bounds what it submits, and checks it with cost_check_limit.
void scheduler_submit(struct scheduler *scheduler, struct draw *draw);

// Takes back a draw that is waiting, and `done` is never called. Returns false for any other.
bool scheduler_withdraw(struct scheduler *scheduler, struct draw *draw);

// While requests are held, none of their draws begins. Those under way go on.
void scheduler_hold_requests(struct scheduler *scheduler, bool are_held);

// Soon frees the device's copies of assets that nobody holds any more, or opens a lost device.
void scheduler_trim(struct scheduler *scheduler);

// As of the last draw or trim.
const struct renderer_info *scheduler_renderer(const struct scheduler *scheduler);
uint64_t scheduler_frames_drawn(const struct scheduler *scheduler);
struct scheduler_status scheduler_status(const struct scheduler *scheduler);

#endif
