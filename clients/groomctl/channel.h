// A WebSocket to /v1/stream. libcurl makes the connection, TLS and proxies included.
#ifndef GROOMD_CLIENTS_GROOMCTL_CHANNEL_H
#define GROOMD_CLIENTS_GROOMCTL_CHANNEL_H

#include "clients/groomctl/client.h"

#include <poll.h>
#include <wslay/wslay.h>

// Embed this in a struct of your own. Set `take`, and leave the other members zero.
struct channel {
    // Called for each frame, after the channel has acknowledged it.
    enum status (*take)(struct channel *channel, const json_t *message, const uint8_t *picture,
                        size_t size);

    const struct client *client;
    CURL *curl;
    curl_socket_t socket;
    wslay_event_context_ptr framing;
    json_t *header; // of the picture that comes next
    enum status status;
};

// Failures have been reported when these return. Close a channel even if it fails to open.
enum status channel_open(struct channel *channel, const struct client *client, const char *room);
// Queues the message and takes over its reference. A NULL message is reported as a lack of memory.
enum status channel_send(struct channel *channel, json_t *message);
// Reads and writes what it can without waiting.
enum status channel_exchange(struct channel *channel);

struct pollfd channel_pollfd(const struct channel *channel);
void channel_close(struct channel *channel);

#endif
