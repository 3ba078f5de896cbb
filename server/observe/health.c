#include "server/observe/health.h"

#include "server/base/log.h"
#include "server/server.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

enum { BEAT_MS = 1000 };

bool health_check(const struct server *server, struct problem *problem)
{
    struct scheduler_status status = scheduler_status(server->scheduler);
    uint64_t limit = server->options.limits.stall_seconds;
    if (status.drawing_seconds > (double)limit)
        return problem_set(problem, PROBLEM_STUCK,
                           "the render thread has been on one picture for longer than the limit "
                           "\"stall_seconds\", which is %" PRIu64 "; restart groomd",
                           limit);
    return status.has_device || problem_set(problem, PROBLEM_DEVICE_LOST,
                                            "the device was lost, and cannot be opened again yet");
}

void health_notify(const char *state)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = path ? strlen(path) : 0;
    if (!length || length > sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, length);
    if (path[0] == '@')
        address.sun_path[0] = '\0';
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0)
        return;
    sendto(fd, state, strlen(state), 0, (struct sockaddr *)&address,
           offsetof(struct sockaddr_un, sun_path) + length);
    close(fd);
}

static void health_beat(uv_timer_t *timer)
{
    struct server *server = timer->data;
    struct problem problem = {0};
    if (health_check(server, &problem))
        health_notify("WATCHDOG=1");
    if (problem.code != server->health.logged)
        log_line("%s", problem.code == PROBLEM_NONE ? "healthy again" : problem.detail);
    server->health.logged = problem.code;

    // A balancer sends an unhealthy replica no picture that would make it try.
    if (problem.code == PROBLEM_DEVICE_LOST && !server->draining)
        scheduler_trim(server->scheduler);
    // The thread cannot be joined, and the store is sound at any moment.
    if (problem.code == PROBLEM_STUCK && server->abandon) {
        log_line("exiting without the render thread");
        _Exit(EXIT_FAILURE);
    }
}

void health_start(struct server *server)
{
    uv_timer_t *timer = &server->health.timer;
    uv_timer_init(&server->loop, timer);
    timer->data = server;
    uv_timer_start(timer, health_beat, BEAT_MS, BEAT_MS);
    uv_unref((uv_handle_t *)timer);
}
