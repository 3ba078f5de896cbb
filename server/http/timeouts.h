// Checks the connections ten times a second, and ends those that are idle, slow, abandoned or past
// their deadline, and those that still wait when the time to drain is over. libmicrohttpd's own
// time-out sees only silence, and ignores a connection that waits for its answer. Call everything
// here on the loop.
#ifndef GROOMD_SERVER_HTTP_TIMEOUTS_H
#define GROOMD_SERVER_HTTP_TIMEOUTS_H

#include "pipeline/base/list.h"
#include "protocol/limits.h"

#include <microhttpd.h>
#include <stdbool.h>
#include <uv.h>

struct request;

struct connection_timeouts {
    const struct limits *limits;
    struct list connections;
    uv_timer_t timer;
};

// Raises the process's limit on descriptors, or else lowers the limit on connections to fit it.
// Returns how many connections to accept: a few more than that, so that probes get through.
unsigned timeouts_start(struct connection_timeouts *timeouts, uv_loop_t *loop,
                        struct limits *limits);

// `slot` is the connection's socket context.
void timeouts_add(struct connection_timeouts *timeouts, struct MHD_Connection *mhd, void **slot);
void timeouts_remove(struct connection_timeouts *timeouts, void **slot);

// Call this with a request whenever a part of it has arrived, and with NULL once it has ended.
void timeouts_record_activity(struct connection_timeouts *timeouts, struct MHD_Connection *mhd,
                              struct request *request);

// Whether more connections are open than the limit, so that idle ones should go.
bool timeouts_is_crowded(const struct connection_timeouts *timeouts);

#endif
