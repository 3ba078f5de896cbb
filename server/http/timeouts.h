// Goes round the connections, and ends those that are idle, slow, abandoned or past their deadline,
// and those that still wait when the time to drain is over.
// libmicrohttpd knows only silence, and does not watch a connection that waits for its answer.
// Call everything here on the loop.
#ifndef GROOMD_SERVER_HTTP_TIMEOUTS_H
#define GROOMD_SERVER_HTTP_TIMEOUTS_H

#include "protocol/limits.h"

#include <microhttpd.h>
#include <stdbool.h>
#include <sys/queue.h>
#include <uv.h>

struct request;
struct peer;

struct patrol {
    const struct limits *limits;
    LIST_HEAD(, peer) peers;
    uint64_t peer_count;
    uv_timer_t timer;
};

// Raises the process's limit on descriptors, or else lowers the limit on connections to fit it.
// Returns how many connections to accept: a few more than that, so that probes get through.
unsigned patrol_start(struct patrol *patrol, uv_loop_t *loop, struct limits *limits);

// `slot` is the connection's socket context.
void patrol_add(struct patrol *patrol, struct MHD_Connection *connection, void **slot);
void patrol_remove(struct patrol *patrol, void **slot);

// With a request whenever a part of it has arrived, and with NULL once it has ended.
void patrol_notice(struct patrol *patrol, struct MHD_Connection *connection,
                   struct request *request);

bool patrol_is_crowded(const struct patrol *patrol);

#endif
