// From a scene document to an encoded picture:
//
//     resolve -> ETag or cache -> bounded queue -> load, check the cost -> draw -> encode
//
// Requests for the same picture share one job. Call everything here on the loop.
#ifndef GROOMD_SERVER_RENDER_PICTURE_QUEUE_H
#define GROOMD_SERVER_RENDER_PICTURE_QUEUE_H

#include "server/render/picture_cache.h"
#include "server/render/resolved_scene.h"
#include "server/render/services.h"

// The making of one picture, for all the requests that want it.
struct picture_job;

// In milliseconds. Zero for a picture from the cache.
struct picture_timing {
    double queue, stages[STAGE_COUNT], encode;
};

// Its owner sets the first three members and the cache's limit, and zeroes the rest.
struct picture_queue {
    struct services *services;
    size_t max_jobs;
    // Is called for each picture that has been drawn and encoded.
    void (*drawn)(struct picture_queue *queue, const struct picture_timing *timing);

    struct picture_cache cache;
    struct list jobs;                        // waiting or under way
    int64_t encoding_count, encoding_pixels; // of the jobs that hold a drawn frame
    size_t filming_count;                    // the jobs that are gathering the frames of a motion
};

// Lives inside its user's struct, zeroed but for the inputs, until `done` is called.
struct picture_request {
    json_t *document; // owned; or NULL, to parse `text` off the loop
    struct span text;
    enum picture_format format; // for a document that names none
    const char *if_none_match;  // or NULL
    bool ignores_cost_limit;
    void (*done)(struct picture_request *request);

    // The result is a picture, or else not_modified, or else a problem.
    struct encoded_picture *picture;
    bool not_modified, cached;
    size_t unmodified_size;       // with not_modified, if the picture is in the cache; otherwise 0
    char etag[DIGEST_LENGTH + 3]; // strong; differs between builds, devices and rasterizers
    struct picture_timing timing;
    struct problem problem;

    // These are private to picture_queue.c.
    struct picture_queue *queue;
    struct task task;
    struct resolved_scene resolved;
    int attempts;
    struct picture_job *job; // the one that it waits for, or NULL
    struct list_link link;
};

// `done` is never called before this returns.
void picture_request_submit(struct picture_queue *queue, struct picture_request *request);
// Whether a submitted request waits to be resolved, for its assets, or for its turn on the device.
bool picture_request_is_queued(const struct picture_request *request);
// Takes back a submitted request, and `done` is never called. A picture that nobody else wants is
// dropped, at the latest when its slice ends. Returns false while a worker is resolving the
// request.
bool picture_request_withdraw(struct picture_request *request);
// Call this after `done`, or for a request that was never submitted.
void picture_request_clear(struct picture_request *request);

#endif
