#include "server/http/http.h"

#include "server/http/request.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// libmicrohttpd needs several runs to send an answer. Once work is abandoned it gets this many, so
// that a long download cannot delay the exit.
enum { MAX_LAST_RUNS = 16 };

static void timer_fire(uv_timer_t *timer);

static bool drain_is_over(struct http *http, bool is_busy)
{
    if (!http->services->abandon)
        return http->draining && http->requests == 0;
    http->last_runs = http->suspended ? 0 : http->last_runs + 1;
    return !http->suspended && (!is_busy || http->last_runs > MAX_LAST_RUNS);
}

static void pump(struct http *http)
{
    MHD_run(http->daemon);
    MHD_UNSIGNED_LONG_LONG timeout;
    bool is_timed = MHD_get_timeout(http->daemon, &timeout) == MHD_YES;
    if (drain_is_over(http, is_timed && timeout == 0))
        http_stop(http);
    else if (!is_timed)
        uv_timer_stop(&http->timer);
    else if (timeout == 0) // libuv would run such a timer again before it polls
        http_wake(http);
    else
        uv_timer_start(&http->timer, timer_fire, timeout, 0);
}

static void timer_fire(uv_timer_t *timer)
{
    pump(timer->data);
}

static void async_fire(uv_async_t *async)
{
    pump(async->data);
}

static void poll_fire(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    pump(poll->data);
}

void http_wake(struct http *http)
{
    if (http->daemon)
        uv_async_send(&http->async);
}

void http_resume(struct request *request)
{
    struct http *http = request->http;
    http->suspended--;
    request->suspended = false;
    MHD_resume_connection(request->connection);
    http_wake(http);
}

// Called once for the headers, once for each piece of the body, twice at its end, and once more
// after the request has been resumed.
static enum MHD_Result request_advance(void *context, struct MHD_Connection *connection,
                                       const char *target, const char *method, const char *version,
                                       const char *data, size_t *size, void **slot)
{
    struct http *http = context;
    struct request *request = *slot;
    if (!request) {
        *slot = request = request_create(http, connection, method, target);
        if (!request)
            return MHD_NO;
        http->requests++;
        request->takes_interim = strcmp(version, MHD_HTTP_VERSION_1_0) != 0;
        timeouts_record_activity(&http->timeouts, connection, request);
        return request_is_refused_early(request) ? request_send(request) : MHD_YES;
    }
    timeouts_record_activity(&http->timeouts, connection, request);
    if (*size) {
        bool wanted = request_take(request, data, *size);
        *size = 0;
        return wanted ? MHD_YES : MHD_NO;
    }
    // If we suspended the connection now, it would be read once more when it resumes, and a client
    // that had finished sending would lose its answer. libmicrohttpd calls us again at once.
    if (!request->received) {
        request->received = true;
        return MHD_YES;
    }
    if (request->handled || request_handle(request))
        return request_send(request);
    http->suspended++;
    request->suspended = true;
    MHD_suspend_connection(connection);
    return MHD_YES;
}

// The one clean-up point. It never comes while the request is suspended.
static void request_end(void *context, struct MHD_Connection *connection, void **slot,
                        enum MHD_RequestTerminationCode reason)
{
    (void)reason;
    struct http *http = context;
    if (!*slot)
        return;
    timeouts_record_activity(&http->timeouts, connection, NULL);
    request_destroy(*slot);
    *slot = NULL;
    http->requests--;
}

// Past its connection limit libmicrohttpd stops listening, and resumes only when it runs again.
static void connection_notice(void *context, struct MHD_Connection *connection, void **slot,
                              enum MHD_ConnectionNotificationCode code)
{
    struct http *http = context;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        timeouts_add(&http->timeouts, connection, slot);
        return;
    }
    timeouts_remove(&http->timeouts, slot);
    http_wake(http);
}

// An escaped NUL would cut the text short, and "a%00b" would name the asset "a".
size_t http_unescape(char *text)
{
    return strstr(text, "%00") ? strlen(text) : MHD_http_unescape(text);
}

static size_t url_unescape(void *context, struct MHD_Connection *connection, char *text)
{
    (void)context;
    (void)connection;
    return http_unescape(text);
}

bool http_start(struct http *http, struct services *services, const struct http_hooks *hooks,
                const char *address, bool exposed, struct problem *problem)
{
    http->services = services;
    http->hooks = hooks;
    if (uv_random(NULL, NULL, &http->next_request_id, sizeof http->next_request_id, 0, NULL) != 0)
        return problem_set(problem, PROBLEM_INTERNAL, "the system gives no random numbers");
    int listener = listener_open(address, exposed, http->url, problem);
    if (listener < 0)
        return false;
    unsigned connections = timeouts_start(&http->timeouts, &services->loop, &services->limits);
    // This ends clients that stop reading. Our own time-outs end the others first, and say why.
    unsigned timeout = (unsigned)services->limits.idle_seconds + 2;
    http->daemon = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | MHD_ALLOW_UPGRADE, 0, NULL, NULL,
        request_advance, http, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED,
        request_end, http, MHD_OPTION_NOTIFY_CONNECTION, connection_notice, http,
        MHD_OPTION_UNESCAPE_CALLBACK, url_unescape, NULL, MHD_OPTION_CONNECTION_TIMEOUT, timeout,
        MHD_OPTION_CONNECTION_LIMIT, connections, MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1,
        MHD_OPTION_END);
    const union MHD_DaemonInfo *info =
        http->daemon ? MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD) : NULL;
    if (!info || uv_poll_init(&services->loop, &http->poll, info->epoll_fd) != 0) {
        problem_set(problem, PROBLEM_INTERNAL, "cannot start the HTTP server");
        if (http->daemon)
            MHD_stop_daemon(http->daemon);
        http->daemon = NULL;
        return false;
    }
    // Neither can fail on a loop that already has its own async handle.
    uv_timer_init(&services->loop, &http->timer);
    uv_async_init(&services->loop, &http->async, async_fire);
    http->poll.data = http->timer.data = http->async.data = http;
    uv_poll_start(&http->poll, UV_READABLE, poll_fire);
    return true;
}

void http_drain(struct http *http)
{
    if (http->daemon && !http->draining) {
        int listener = MHD_quiesce_daemon(http->daemon);
        if (listener >= 0)
            close(listener);
    }
    http->draining = true;
    http_wake(http);
}

void http_stop(struct http *http)
{
    if (!http->daemon)
        return;
    struct MHD_Daemon *daemon = http->daemon;
    http->daemon = NULL;
    uv_close((uv_handle_t *)&http->poll, NULL);
    uv_close((uv_handle_t *)&http->timer, NULL);
    uv_close((uv_handle_t *)&http->async, NULL);
    MHD_stop_daemon(daemon);
}
