// The render thread, which owns the device. Each queue is drawn in the order of submission, and
// while both have work they get equal time. Call everything here on the loop.
#ifndef GROOMD_SERVER_RENDER_RENDER_THREAD_H
#define GROOMD_SERVER_RENDER_RENDER_THREAD_H

#include "pipeline/api/renderer.h"
#include "protocol/problem.h"
#include "server/base/thread_pool.h"

#include <stdatomic.h>

struct scheduler;

enum draw_queue { QUEUE_REQUESTS, QUEUE_STREAMS, QUEUE_COUNT };

// Lives inside its user's struct. It and its scene must last until `done` is called.
struct draw {
    const struct scene *scene;
    enum draw_queue queue;
    // Optional: sets the scene when the draw's turn has come. False withdraws it, with no `done`.
    bool (*prepare)(struct draw *draw);
    void (*done)(struct draw *draw);

    // The results.
    bool ok;
    struct frame frame; // the user frees its pixels
    struct problem problem;
    uint64_t began, ended; // by uv_hrtime

    struct scheduler *scheduler;
    struct list_link link;
    struct task task;
    struct renderer_info info;
    bool waiting, has_device;
};

struct scheduler_status {
    bool has_device; // as of the last draw or trim
    uint64_t devices_lost;
    double drawing_seconds; // the age of the draw under way, or 0
    double busy_seconds;    // of those that have ended
};

// Blocks while it opens the device. Once `abandon` is true, waiting draws fail. A lost device
// is opened again, never one of another name, so the text in `params` must last.
struct scheduler *scheduler_create(uv_loop_t *loop, const struct renderer_params *params,
                                   const atomic_bool *abandon, struct problem *problem);
// Only when it is idle.
void scheduler_destroy(struct scheduler *scheduler);

// Has no bound of its own: each user bounds what it submits, and checks it with scene_check_cost.
void scheduler_submit(struct scheduler *scheduler, struct draw *draw);

// Takes back a draw that is waiting, and `done` is never called. False for any other.
bool scheduler_withdraw(struct scheduler *scheduler, struct draw *draw);

// While a queue is held, none of its draws begins.
void scheduler_hold(struct scheduler *scheduler, enum draw_queue queue, bool is_held);

// Soon frees the device's copies of assets that nobody holds any more, or opens a lost device.
void scheduler_trim(struct scheduler *scheduler);

// As of the last draw or trim.
const struct renderer_info *scheduler_renderer(const struct scheduler *scheduler);
uint64_t scheduler_frames_drawn(const struct scheduler *scheduler);
struct scheduler_status scheduler_status(const struct scheduler *scheduler);

#endif
