#include "server/http/timeouts.h"

#include "server/http/request.h"

#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    CHECK_INTERVAL_MS = 100,
    SPARE_CONNECTIONS = 64,
    OWN_DESCRIPTORS = 256,
    CROWDED_IDLE_SECONDS = 1,
};

struct connection {
    struct list_link link;
    int fd;
    struct request *request; // or NULL
    uint64_t last_active;    // by uv_hrtime
    bool probed, cut;
};

static double seconds_since(uint64_t time)
{
    return (double)(uv_hrtime() - time) / 1e9;
}

// libmicrohttpd then sees the connection end, and cleans up as usual.
static void connection_cut(struct connection *connection)
{
    shutdown(connection->fd, SHUT_RDWR);
    connection->cut = true;
}

static short connection_events(const struct connection *connection)
{
    struct pollfd watched = {.fd = connection->fd, .events = POLLRDHUP};
    if (poll(&watched, 1, 0) <= 0)
        return 0;
    return watched.revents;
}

// A client that has gone and one that has only finished sending look the same, until something is
// sent: the first answers with a reset. Every HTTP/1.1 client must skip an interim answer.
static bool connection_has_left(struct connection *connection)
{
    static const char interim[] = "HTTP/1.1 100 Continue\r\n\r\n";
    short events = connection_events(connection);
    if (events == POLLRDHUP && !connection->probed && connection->request->takes_interim &&
        request_is_queued(connection->request)) {
        connection->probed = true;
        ssize_t sent = send(connection->fd, interim, sizeof interim - 1, MSG_DONTWAIT);
        if (sent > 0 && sent != sizeof interim - 1)
            return true; // nothing can follow half a line
        events = connection_events(connection);
    }
    return events & (POLLERR | POLLHUP);
}

static void waiter_check(const struct limits *limits, struct connection *connection)
{
    struct request *request = connection->request;
    struct problem problem;
    if (connection_has_left(connection)) {
        request_withdraw(request, NULL);
    } else if (!services_check_running(request->services, &problem)) {
        request_withdraw(request, &problem);
    } else if (seconds_since(connection->last_active) > (double)limits->deadline_seconds) {
        problem_set(&problem, PROBLEM_DEADLINE_EXCEEDED,
                    "the request, with its time in the queue, took longer than the limit "
                    "\"deadline_seconds\", which is %" PRIu64 "; try again",
                    limits->deadline_seconds);
        request_withdraw(request, &problem);
    }
}

// libmicrohttpd cannot answer in the middle of a body, so this writes to the socket itself.
static void sender_refuse(const struct limits *limits, struct connection *connection)
{
    struct request *request = connection->request;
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
                 request->summary.id, size, size <= sizeof body ? (int)size : 0, body);
    send(connection->fd, answer, length, MSG_DONTWAIT);
    request->refused = true;
    connection_cut(connection);
}

static void sender_check(const struct limits *limits, struct connection *connection)
{
    double idle = (double)limits->idle_seconds;
    double earned = (double)connection->request->body_size / (double)limits->min_bytes_per_second;
    if (seconds_since(connection->last_active) > idle ||
        seconds_since(connection->request->arrived) > idle + earned)
        sender_refuse(limits, connection);
}

// libmicrohttpd misses an end of input that arrives with the last bytes. This raises the event
// again, and loses nothing that is unread.
static void end_of_input_repeat(const struct connection *connection)
{
    if (connection_events(connection) & POLLRDHUP)
        shutdown(connection->fd, SHUT_RD);
}

// Returns whether the connection must be checked again. libmicrohttpd times one that is being
// answered, and a stream times itself.
static bool connection_check(struct connection_timeouts *timeouts, struct connection *connection)
{
    const struct limits *limits = timeouts->limits;
    if (connection->cut || (connection->request && connection->request->answered))
        return false;
    if (!connection->request || !connection->request->received)
        end_of_input_repeat(connection);
    if (connection->request && connection->request->suspended)
        waiter_check(limits, connection);
    else if (connection->request && !connection->request->received)
        sender_check(limits, connection);
    else if (!connection->request &&
             seconds_since(connection->last_active) > (timeouts_is_crowded(timeouts)
                                                           ? CROWDED_IDLE_SECONDS
                                                           : (double)limits->idle_seconds))
        connection_cut(connection);
    return true;
}

static void connections_check(uv_timer_t *timer)
{
    struct connection_timeouts *timeouts = timer->data;
    bool again = false;
    LIST_EACH (struct connection, connection, &timeouts->connections, link)
        again |= connection_check(timeouts, connection);
    if (!again)
        uv_timer_stop(timer);
}

static void activity_record(struct connection_timeouts *timeouts, struct connection *connection,
                            struct request *request)
{
    connection->request = request;
    connection->last_active = uv_hrtime();
    connection->probed = false;
    if (!uv_is_active((uv_handle_t *)&timeouts->timer))
        uv_timer_start(&timeouts->timer, connections_check, CHECK_INTERVAL_MS, CHECK_INTERVAL_MS);
}

void timeouts_record_activity(struct connection_timeouts *timeouts, struct MHD_Connection *mhd,
                              struct request *request)
{
    struct connection *connection =
        MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (connection)
        activity_record(timeouts, connection, request);
}

void timeouts_add(struct connection_timeouts *timeouts, struct MHD_Connection *mhd, void **slot)
{
    int fd = MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    struct connection *connection = *slot = calloc(1, sizeof *connection);
    if (!connection) {
        shutdown(fd, SHUT_RDWR);
        return;
    }
    connection->fd = fd;
    list_append(&timeouts->connections, &connection->link);
    activity_record(timeouts, connection, NULL);
}

void timeouts_remove(struct connection_timeouts *timeouts, void **slot)
{
    struct connection *connection = *slot;
    if (!connection)
        return;
    list_remove(&timeouts->connections, &connection->link);
    free(connection);
    *slot = NULL;
}

bool timeouts_is_crowded(const struct connection_timeouts *timeouts)
{
    return timeouts->connections.count > timeouts->limits->connections;
}

// Each connection may need two descriptors: its socket and a spool file.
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

unsigned timeouts_start(struct connection_timeouts *timeouts, uv_loop_t *loop,
                        struct limits *limits)
{
    descriptors_fit(limits);
    *timeouts = (struct connection_timeouts){.limits = limits};
    uv_timer_init(loop, &timeouts->timer);
    uv_unref((uv_handle_t *)&timeouts->timer);
    timeouts->timer.data = timeouts;
    return (unsigned)limits->connections + SPARE_CONNECTIONS;
}
