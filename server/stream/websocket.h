// One RFC 6455 connection on the loop: framing, ping, time-out and the closing handshake. No
// function here calls back before it returns.
#ifndef GROOMD_SERVER_STREAM_WEBSOCKET_H
#define GROOMD_SERVER_STREAM_WEBSOCKET_H

#include "pipeline/base/bytes.h"
#include "server/http/http.h"

#include <microhttpd.h>

enum close_code { CLOSE_GOING_AWAY = 1001, CLOSE_INTERNAL = 1011, CLOSE_TRY_LATER = 1013 };

struct websocket;

// What libmicrohttpd hands over.
struct upgrade {
    int fd;
    struct MHD_UpgradeResponseHandle *handle;
    struct span early; // what came in with the handshake
};

struct websocket_events {
    void (*message)(void *owner, struct span data, bool is_text);
    void (*drained)(void *owner); // all that was queued has been written
    void (*closed)(void *owner);  // the last call; the websocket is freed after it
};

// Ends the connection if it returns NULL.
struct websocket *websocket_open(struct http *http, const struct upgrade *upgrade,
                                 const struct websocket_events *events, void *owner);

// Whether it is open, and has written all that was queued.
bool websocket_is_clear(const struct websocket *websocket);

// Both queue a copy, and close the connection if memory runs out. The first frees its text, and
// takes NULL for a lack of memory.
void websocket_send_text(struct websocket *websocket, char *text);
void websocket_send_binary(struct websocket *websocket, struct span data);

// Stops reading, or resumes. Messages that have been read still arrive.
void websocket_hold(struct websocket *websocket, bool held);

// Starts the closing handshake, which has two seconds.
void websocket_close(struct websocket *websocket, enum close_code code, const char *reason);
// Gives the socket back to libmicrohttpd at once.
void websocket_abort(struct websocket *websocket);

#endif
