// The daemon's parts, and its life from start-up to a clean exit.
#ifndef GROOMD_SERVER_SERVER_H
#define GROOMD_SERVER_SERVER_H

#include "server/access/tokens.h"
#include "server/http/admission.h"
#include "server/http/timeouts.h"
#include "server/observe/health.h"
#include "server/observe/metrics.h"
#include "server/options.h"
#include "server/render/picture_queue.h"
#include "server/render/render_thread.h"
#include "server/stream/streams.h"

enum pool_kind {
    POOL_LOOKUPS, // parsing scenes and reading records: about a millisecond each
    POOL_LOADS,   // making assets from the store, or built-in ones
    POOL_FILES,   // uploads and exports
    POOL_EDITS,   // patches and deletes, one at a time and in order
    POOL_STREAMS, // checking the messages of streams
    POOL_COUNT,
};

// Workers may use `options`, `catalog`, `draining` and `abandon`. The rest is the loop's.
struct server {
    struct options options;
    struct catalog catalog;
    atomic_bool draining; // takes no new request
    atomic_bool abandon;  // the time to drain is over: give up what has not begun

    uv_loop_t loop;
    struct pool *pools[POOL_COUNT];
    struct scheduler *scheduler;
    struct orders orders;
    struct streams streams;
    struct http *http;
    struct tokens tokens;
    struct patrol patrol;
    struct share shares;
    struct metrics metrics;
    struct health health;
    uint64_t next_request_id; // starts at random, so that replicas differ
    bool ready;               // warmed up

    struct order warm_up;
    struct task sweep;
    uv_signal_t signals[3];
    uv_timer_t grace;
    int exit_status;
};

// Serves until SIGTERM or SIGINT, and returns the exit status.
int server_run(const struct options *options);

// For any thread. Fails once the server abandons its work.
bool server_check_running(const struct server *server, struct problem *problem);

#endif
