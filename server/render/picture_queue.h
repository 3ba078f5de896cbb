// From a scene document to an encoded picture:
//
//     plan -> tag or cache -> bounded queue -> load, weigh -> render thread -> encoder pool
//
// Orders for the same picture share one job. Call everything here on the loop.
#ifndef GROOMD_SERVER_RENDER_PICTURE_QUEUE_H
#define GROOMD_SERVER_RENDER_PICTURE_QUEUE_H

#include "server/base/thread_pool.h"
#include "server/render/picture_cache.h"
#include "server/render/resolved_scene.h"

struct server;
struct job;

struct orders {
    struct job *jobs; // waiting or under way: the queue
    size_t job_count;
    size_t encoding_count; // of those, the ones that hold a drawn frame
    struct still_cache cache;
};

// In milliseconds. Zero for a picture from the cache.
struct order_timing {
    double queue, stages[STAGE_COUNT], encode;
};

// Lives inside its user's struct, zeroed but for the inputs, until `done` is called.
struct order {
    json_t *document; // owned; or NULL, to parse `text` off the loop
    struct span text;
    enum picture_format format; // for a document that names none
    const char *if_none_match;  // or NULL
    bool unweighed;             // exempt from the limit on work
    void (*done)(struct order *order);

    // The results: a still, or else not_modified, or else a problem.
    struct still *still;
    bool not_modified, cached;
    char etag[DIGEST_LENGTH + 3]; // strong; differs between builds, devices and rasterizers
    struct order_timing timing;
    struct problem problem;

    struct server *server;
    struct task task;
    struct plan plan;
    int attempts;
    struct job *job; // that it waits for, or NULL
    struct order *next;
};

// `done` is never called before this returns.
void order_submit(struct server *server, struct order *order);
// Whether a submitted order waits to be planned, for its assets, or for its turn on the device.
bool order_is_queued(const struct order *order);
// Takes back a submitted order, and `done` is never called. A picture that nobody else wants is
// dropped, unless its drawing has begun. False while the order is being planned.
bool order_withdraw(struct order *order);
// After `done`, or for an order that was never submitted.
void order_clear(struct order *order);

#endif
