#include "server/observe/health.h"

#include "server/base/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

enum { BEAT_MS = 1000 };

bool health_check(const struct services *services, struct problem *problem)
{
    struct scheduler_status status = scheduler_status(services->scheduler);
    uint64_t limit = services->limits.stall_seconds;
    if (status.drawing_seconds > (double)limit)
        return problem_set(
            problem, PROBLEM_STUCK,
            "the render thread has been on one slice of a picture for longer than the limit "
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
    struct health *health = timer->data;
    struct services *services = health->services;
    struct problem problem = {0};
    if (health_check(services, &problem))
        health_notify("WATCHDOG=1");
    if (problem.code != health->logged)
        log_line("%s", problem.code == PROBLEM_NONE ? "healthy again" : problem.detail);
    health->logged = problem.code;

    // A balancer sends no pictures to an unhealthy replica, so nothing else would reopen the
    // device.
    if (problem.code == PROBLEM_DEVICE_LOST && !services->draining)
        scheduler_trim(services->scheduler);
    // A stuck thread cannot be joined. Exiting is safe, since the store is consistent at all times.
    if (problem.code == PROBLEM_STUCK && services->abandon) {
        log_line("exiting without the render thread");
        _Exit(EXIT_FAILURE);
    }
}

void health_start(struct health *health, struct services *services)
{
    health->services = services;
    uv_timer_t *timer = &health->timer;
    uv_timer_init(&services->loop, timer);
    timer->data = health;
    uv_timer_start(timer, health_beat, BEAT_MS, BEAT_MS);
    uv_unref((uv_handle_t *)timer);
}
