#include "server/stream/websocket.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <wslay/wslay.h>

enum {
    CLOSING_MS = 2000,
    TURN_BYTES = 64 << 10, // read from one client before the others have their turn
    MAX_UNSENT = 64,       // messages; past this a client must read before it is heard again
};

enum phase {
    PHASE_OPEN,
    PHASE_CLOSING,
    PHASE_LINGERING, // closing a socket with unread input could cost the client our close frame
    PHASE_ENDED,
};

struct websocket {
    struct http *http;
    const struct websocket_events *events;
    void *owner;
    int fd;
    struct MHD_UpgradeResponseHandle *handle;
    wslay_event_context_ptr framing;
    uv_poll_t poll;
    uv_timer_t timer;
    int polled, open_handles;

    enum phase phase;
    bool held, broken;
    bool closed_without_code; // by the client
    struct bytes early;
    size_t early_used, turn_bytes;
    uint64_t heard; // by uv_now
};

static void poll_fire(uv_poll_t *poll, int status, int events);

static bool is_reading(const struct websocket *websocket)
{
    return websocket->phase != PHASE_OPEN ||
           (!websocket->held && wslay_event_get_queued_msg_count(websocket->framing) < MAX_UNSENT);
}

static void poll_update(struct websocket *websocket)
{
    if (websocket->phase == PHASE_ENDED)
        return;
    int events = UV_READABLE;
    if (websocket->phase != PHASE_LINGERING) {
        bool reading = is_reading(websocket) && wslay_event_want_read(websocket->framing);
        // No readable event comes for the early bytes, but a writable one does.
        bool early = reading && websocket->early_used < websocket->early.size;
        events = (reading ? UV_READABLE : 0) |
                 (early || wslay_event_want_write(websocket->framing) ? UV_WRITABLE : 0);
    }
    if (events != websocket->polled)
        uv_poll_start(&websocket->poll, websocket->polled = events, poll_fire);
}

static ssize_t transfer_result(struct websocket *websocket, ssize_t count)
{
    if (count > 0)
        return count;
    websocket->broken |= count == 0 || (errno != EAGAIN && errno != EINTR);
    wslay_event_set_error(websocket->framing, WSLAY_ERR_WOULDBLOCK);
    return -1;
}

static ssize_t bytes_receive(wslay_event_context_ptr framing, uint8_t *data, size_t size, int flags,
                             void *context)
{
    (void)flags;
    struct websocket *websocket = context;
    if (!is_reading(websocket) || websocket->turn_bytes >= TURN_BYTES) {
        wslay_event_set_error(framing, WSLAY_ERR_WOULDBLOCK);
        return -1;
    }
    size_t early = websocket->early.size - websocket->early_used;
    if (early) {
        size = size < early ? size : early;
        memcpy(data, websocket->early.data + websocket->early_used, size);
        websocket->early_used += size;
        return (ssize_t)size;
    }
    ssize_t count = recv(websocket->fd, data, size, MSG_DONTWAIT);
    if (count > 0) {
        websocket->turn_bytes += count;
        websocket->heard = uv_now(&websocket->http->services->loop);
    }
    return transfer_result(websocket, count);
}

static ssize_t bytes_send(wslay_event_context_ptr framing, const uint8_t *data, size_t size,
                          int flags, void *context)
{
    (void)framing;
    struct websocket *websocket = context;
    // wslay answers a malformed frame with a close frame that has no code.
    static const uint8_t no_code[] = {0x88, 0}, protocol_error[] = {0x88, 2, 1002 >> 8, 1002 & 255};
    if (websocket->phase == PHASE_CLOSING && !websocket->closed_without_code &&
        size == sizeof no_code && memcmp(data, no_code, size) == 0) {
        ssize_t count =
            send(websocket->fd, protocol_error, sizeof protocol_error, MSG_DONTWAIT | MSG_NOSIGNAL);
        return transfer_result(websocket, count > 0 ? (ssize_t)size : count);
    }
    int more = flags & WSLAY_MSG_MORE ? MSG_MORE : 0;
    return transfer_result(websocket,
                           send(websocket->fd, data, size, MSG_DONTWAIT | MSG_NOSIGNAL | more));
}

static void message_take(wslay_event_context_ptr framing,
                         const struct wslay_event_on_msg_recv_arg *message, void *context)
{
    (void)framing;
    struct websocket *websocket = context;
    if (message->opcode == WSLAY_CONNECTION_CLOSE)
        websocket->closed_without_code = !message->msg_length && !message->status_code;
    if (websocket->phase == PHASE_OPEN && !wslay_is_ctrl_frame(message->opcode))
        websocket->events->message(websocket->owner,
                                   (struct span){message->msg, message->msg_length},
                                   message->opcode == WSLAY_TEXT_FRAME);
}

static void handle_closed(uv_handle_t *handle)
{
    struct websocket *websocket = handle->data;
    if (--websocket->open_handles > 0)
        return;
    websocket->events->closed(websocket->owner);
    wslay_event_context_free(websocket->framing);
    bytes_clear(&websocket->early);
    free(websocket);
}

static void socket_return(struct http *http, struct MHD_UpgradeResponseHandle *handle)
{
    MHD_upgrade_action(handle, MHD_UPGRADE_ACTION_CLOSE);
    http_wake(http);
}

void websocket_abort(struct websocket *websocket)
{
    if (websocket->phase == PHASE_ENDED)
        return;
    websocket->phase = PHASE_ENDED;
    uv_close((uv_handle_t *)&websocket->poll, handle_closed);
    uv_close((uv_handle_t *)&websocket->timer, handle_closed);
    socket_return(websocket->http, websocket->handle);
}

static void closing_expire(uv_timer_t *timer)
{
    websocket_abort(timer->data);
}

static void closing_begin(struct websocket *websocket)
{
    if (websocket->phase != PHASE_OPEN)
        return;
    websocket->phase = PHASE_CLOSING;
    uv_timer_start(&websocket->timer, closing_expire, CLOSING_MS, 0);
}

void websocket_close(struct websocket *websocket, enum close_code code, const char *reason)
{
    if (websocket->phase != PHASE_OPEN)
        return;
    // Should this fail, the timer ends the connection.
    wslay_event_queue_close(websocket->framing, code, (const uint8_t *)reason, strlen(reason));
    closing_begin(websocket);
    poll_update(websocket);
}

static void input_discard(struct websocket *websocket)
{
    uint8_t unwanted[16384];
    transfer_result(websocket, recv(websocket->fd, unwanted, sizeof unwanted, MSG_DONTWAIT));
}

static void frames_exchange(struct websocket *websocket)
{
    wslay_event_context_ptr framing = websocket->framing;
    websocket->turn_bytes = 0;
    if (wslay_event_want_read(framing) && wslay_event_recv(framing) != 0)
        websocket->broken = true;
    // wslay has queued the answer to a close frame or to a violation.
    if (!wslay_event_get_read_enabled(framing))
        closing_begin(websocket);
    if (websocket->phase == PHASE_ENDED)
        return;
    bool had_output = wslay_event_want_write(framing);
    if (had_output && wslay_event_send(framing) != 0)
        websocket->broken = true;
    if (wslay_event_get_close_sent(framing) && !wslay_event_get_read_enabled(framing)) {
        shutdown(websocket->fd, SHUT_WR);
        websocket->phase = PHASE_LINGERING;
    } else if (had_output && websocket_is_clear(websocket)) {
        websocket->events->drained(websocket->owner);
    }
}

static void poll_fire(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct websocket *websocket = poll->data;
    if (websocket->phase == PHASE_LINGERING)
        input_discard(websocket);
    else
        frames_exchange(websocket);
    if (status < 0 || websocket->broken)
        websocket_abort(websocket);
    poll_update(websocket);
}

static void message_queue(struct websocket *websocket, uint8_t opcode, struct span data)
{
    if (websocket->phase != PHASE_OPEN)
        return;
    struct wslay_event_msg message = {opcode, data.data, data.size};
    if (wslay_event_queue_msg(websocket->framing, &message) == WSLAY_ERR_NOMEM)
        websocket_close(websocket, CLOSE_INTERNAL, "the server is out of memory");
    poll_update(websocket);
}

static void silence_check(uv_timer_t *timer)
{
    struct websocket *websocket = timer->data;
    uint64_t now = uv_now(timer->loop);
    if (websocket->held) // the silence is ours, since we have stopped reading
        websocket->heard = now;
    uint64_t silence = now - websocket->heard;
    uint64_t limit = websocket->http->services->limits.stream_idle_seconds * 1000;
    if (silence >= limit) {
        websocket_close(websocket, CLOSE_GOING_AWAY, "no answer to ping");
        return;
    }
    uint64_t third = (limit + 2) / 3;
    uv_timer_start(timer, silence_check, third - silence % third, 0);
    if (silence >= third)
        message_queue(websocket, WSLAY_PING, (struct span){0});
}

struct websocket *websocket_open(struct http *http, const struct upgrade *upgrade,
                                 const struct websocket_events *events, void *owner)
{
    static const struct wslay_event_callbacks callbacks = {
        .recv_callback = bytes_receive,
        .send_callback = bytes_send,
        .on_msg_recv_callback = message_take,
    };
    struct websocket *websocket = owner ? calloc(1, sizeof *websocket) : NULL;
    if (!websocket || (upgrade->early.size &&
                       !bytes_append(&websocket->early, upgrade->early.data, upgrade->early.size)))
        goto error;
    if (wslay_event_context_server_init(&websocket->framing, &callbacks, websocket) != 0) {
        websocket->framing = NULL;
        goto error;
    }
    if (uv_poll_init(&http->services->loop, &websocket->poll, upgrade->fd) != 0)
        goto error;
    uv_timer_init(&http->services->loop, &websocket->timer);
    websocket->poll.data = websocket->timer.data = websocket;
    websocket->open_handles = 2;
    websocket->http = http;
    websocket->events = events;
    websocket->owner = owner;
    websocket->fd = upgrade->fd;
    websocket->handle = upgrade->handle;
    websocket->heard = uv_now(&http->services->loop);
    wslay_event_config_set_max_recv_msg_length(websocket->framing,
                                               http->services->limits.scene_bytes);
    setsockopt(upgrade->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    silence_check(&websocket->timer);
    poll_update(websocket);
    return websocket;

error:
    if (websocket) {
        wslay_event_context_free(websocket->framing);
        bytes_clear(&websocket->early);
    }
    free(websocket);
    socket_return(http, upgrade->handle);
    return NULL;
}

bool websocket_is_clear(const struct websocket *websocket)
{
    return websocket->phase == PHASE_OPEN && !websocket->broken &&
           !wslay_event_want_write(websocket->framing);
}

void websocket_send_text(struct websocket *websocket, char *text)
{
    if (text)
        message_queue(websocket, WSLAY_TEXT_FRAME, (struct span){(uint8_t *)text, strlen(text)});
    else
        websocket_close(websocket, CLOSE_INTERNAL, "the server is out of memory");
    free(text);
}

void websocket_send_binary(struct websocket *websocket, struct span data)
{
    message_queue(websocket, WSLAY_BINARY_FRAME, data);
}

void websocket_hold(struct websocket *websocket, bool held)
{
    websocket->held = held;
    poll_update(websocket);
}
