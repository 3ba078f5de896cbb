#include "server/http/timeouts.h"

#include "server/http/request.h"

#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    ROUND_MS = 100,
    SPARE_CONNECTIONS = 64,
    OWN_DESCRIPTORS = 256,
    CROWDED_IDLE_SECONDS = 1,
};

struct peer {
    LIST_ENTRY(peer) link;
    int fd;
    struct request *request; // or NULL
    uint64_t noticed;        // by uv_hrtime
    bool probed, cut;
};

static double seconds_since(uint64_t time)
{
    return (double)(uv_hrtime() - time) / 1e9;
}

// libmicrohttpd then sees the connection end, and cleans up as usual.
static void peer_cut(struct peer *peer)
{
    shutdown(peer->fd, SHUT_RDWR);
    peer->cut = true;
}

static short peer_events(const struct peer *peer)
{
    struct pollfd watched = {.fd = peer->fd, .events = POLLRDHUP};
    if (poll(&watched, 1, 0) <= 0)
        return 0;
    return watched.revents;
}

// A client that has gone and one that has only finished sending look the same, until something is
// sent: the first answers with a reset. Every HTTP/1.1 client must skip an interim answer.
static bool peer_has_left(struct peer *peer)
{
    static const char interim[] = "HTTP/1.1 100 Continue\r\n\r\n";
    short events = peer_events(peer);
    if (events == POLLRDHUP && !peer->probed && peer->request->takes_interim &&
        request_is_queued(peer->request)) {
        peer->probed = true;
        ssize_t sent = send(peer->fd, interim, sizeof interim - 1, MSG_DONTWAIT);
        if (sent > 0 && sent != sizeof interim - 1)
            return true; // nothing can follow half a line
        events = peer_events(peer);
    }
    return events & (POLLERR | POLLHUP);
}

static void waiter_check(const struct limits *limits, struct peer *peer)
{
    struct request *request = peer->request;
    struct problem problem;
    if (peer_has_left(peer)) {
        request_withdraw(request, NULL);
    } else if (!server_check_running(request->server, &problem)) {
        request_withdraw(request, &problem);
    } else if (seconds_since(peer->noticed) > (double)limits->deadline_seconds) {
        problem_set(&problem, PROBLEM_DEADLINE_EXCEEDED,
                    "the request, with its time in the queue, took longer than the limit "
                    "\"deadline_seconds\", which is %" PRIu64 "; try again",
                    limits->deadline_seconds);
        request_withdraw(request, &problem);
    }
}

// libmicrohttpd cannot answer in the middle of a body, so this writes to the socket itself.
static void sender_refuse(const struct limits *limits, struct peer *peer)
{
    struct request *request = peer->request;
    problem_set(&request->problem, PROBLEM_TOO_SLOW,
                "the body paused for longer than the limit \"idle_seconds\", which is %" PRIu64
                ", or came slower than the limit \"min_bytes_per_second\", which is %" PRIu64,
                limits->idle_seconds, limits->min_bytes_per_second);
    request->status = problem_status(&request->problem);
    json_t *document = problem_to_json(&request->problem);
    char body[512], answer[1024];
    size_t size = document ? json_dumpb(document, body, sizeof body, 0) : 0;
    json_decref(document);
    int length =
        snprintf(answer, sizeof answer,
                 "HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nX-Request-Id: %s\r\n"
                 "Content-Type: application/problem+json\r\nContent-Length: %zu\r\n\r\n%.*s",
                 request->entry.id, size, size <= sizeof body ? (int)size : 0, body);
    send(peer->fd, answer, length, MSG_DONTWAIT);
    request->refused = true;
    peer_cut(peer);
}

static void sender_check(const struct limits *limits, struct peer *peer)
{
    double idle = (double)limits->idle_seconds;
    double earned = (double)peer->request->body_size / (double)limits->min_bytes_per_second;
    if (seconds_since(peer->noticed) > idle ||
        seconds_since(peer->request->arrived) > idle + earned)
        sender_refuse(limits, peer);
}

// libmicrohttpd misses an end of input that arrives with the last bytes. This raises the event
// again, and loses nothing that is unread.
static void end_repeat(const struct peer *peer)
{
    if (peer_events(peer) & POLLRDHUP)
        shutdown(peer->fd, SHUT_RD);
}

// Returns whether the peer needs another look. One that is being answered is libmicrohttpd's to
// time, and a stream times itself.
static bool peer_check(struct patrol *patrol, struct peer *peer)
{
    const struct limits *limits = patrol->limits;
    if (peer->cut || (peer->request && peer->request->answered))
        return false;
    if (!peer->request || !peer->request->received)
        end_repeat(peer);
    if (peer->request && peer->request->suspended)
        waiter_check(limits, peer);
    else if (peer->request && !peer->request->received)
        sender_check(limits, peer);
    else if (!peer->request &&
             seconds_since(peer->noticed) >
                 (patrol_is_crowded(patrol) ? CROWDED_IDLE_SECONDS : (double)limits->idle_seconds))
        peer_cut(peer);
    return true;
}

static void round_make(uv_timer_t *timer)
{
    struct patrol *patrol = timer->data;
    bool again = false;
    for (struct peer *peer = LIST_FIRST(&patrol->peers); peer; peer = LIST_NEXT(peer, link))
        again |= peer_check(patrol, peer);
    if (!again)
        uv_timer_stop(timer);
}

static void peer_notice(struct patrol *patrol, struct peer *peer, struct request *request)
{
    peer->request = request;
    peer->noticed = uv_hrtime();
    peer->probed = false;
    if (!uv_is_active((uv_handle_t *)&patrol->timer))
        uv_timer_start(&patrol->timer, round_make, ROUND_MS, ROUND_MS);
}

void patrol_notice(struct patrol *patrol, struct MHD_Connection *connection,
                   struct request *request)
{
    struct peer *peer =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (peer)
        peer_notice(patrol, peer, request);
}

void patrol_add(struct patrol *patrol, struct MHD_Connection *connection, void **slot)
{
    int fd = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    struct peer *peer = *slot = calloc(1, sizeof *peer);
    if (!peer) {
        shutdown(fd, SHUT_RDWR);
        return;
    }
    peer->fd = fd;
    LIST_INSERT_HEAD(&patrol->peers, peer, link);
    patrol->peer_count++;
    peer_notice(patrol, peer, NULL);
}

void patrol_remove(struct patrol *patrol, void **slot)
{
    struct peer *peer = *slot;
    if (!peer)
        return;
    LIST_REMOVE(peer, link);
    patrol->peer_count--;
    free(peer);
    *slot = NULL;
}

bool patrol_is_crowded(const struct patrol *patrol)
{
    return patrol->peer_count > patrol->limits->connections;
}

// A connection may hold a spool file too.
static void descriptors_fit(struct limits *limits)
{
    rlim_t wanted = 2 * limits->connections + OWN_DESCRIPTORS;
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0 || files.rlim_cur >= wanted)
        return;
    struct rlimit raised = {wanted < files.rlim_max ? wanted : files.rlim_max, files.rlim_max};
    rlim_t allowed = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : files.rlim_cur;
    limits->connections = allowed > OWN_DESCRIPTORS + 2 ? (allowed - OWN_DESCRIPTORS) / 2 : 1;
}

unsigned patrol_start(struct patrol *patrol, uv_loop_t *loop, struct limits *limits)
{
    descriptors_fit(limits);
    *patrol = (struct patrol){.limits = limits};
    uv_timer_init(loop, &patrol->timer);
    uv_unref((uv_handle_t *)&patrol->timer);
    patrol->timer.data = patrol;
    return (unsigned)limits->connections + SPARE_CONNECTIONS;
}
