// What still pictures, streams and HTTP requests all work with. The server owns it.
#ifndef GROOMD_SERVER_RENDER_SERVICES_H
#define GROOMD_SERVER_RENDER_SERVICES_H

#include "protocol/limits.h"
#include "server/assets/catalog.h"
#include "server/render/render_thread.h"

enum pool_kind {
    POOL_LOOKUPS, // parsing scenes and reading records: about a millisecond each
    POOL_LOADS,   // making assets from the store, or built-in ones
    POOL_EXPORTS, // apart from uploads, which may wait long for the store's lock
    POOL_UPLOADS,
    POOL_WRITES,  // patches and deletes, one at a time and in order
    POOL_STREAMS, // checking the messages of streams
    POOL_COUNT,
};

struct services {
    // Any thread may use these.
    struct limits limits;
    struct catalog catalog;
    atomic_bool draining; // the server takes no new request
    atomic_bool abandon;  // the time to drain is over, so work that has not begun is given up

    // Only the loop may use these.
    uv_loop_t loop;
    struct pool *pools[POOL_COUNT];
    struct scheduler *scheduler;
};

// Starts the pools' threads. After a failure too, services_stop_threads must be called.
bool services_start_pools(struct services *services, struct problem *problem);
// Ends the pools and the scheduler, which must be idle.
void services_stop_threads(struct services *services);

// Fails once the server abandons its work. Any thread may call it.
bool services_check_running(const struct services *services, struct problem *problem);

#endif
