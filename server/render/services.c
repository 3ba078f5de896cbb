#include "server/render/services.h"

static const struct {
    const char *name;
    unsigned threads;
} pools[POOL_COUNT] = {
    [POOL_LOOKUPS] = {"lookups", 2}, [POOL_LOADS] = {"loads", 3},   [POOL_EXPORTS] = {"exports", 2},
    [POOL_UPLOADS] = {"uploads", 2}, [POOL_WRITES] = {"writes", 1}, [POOL_STREAMS] = {"streams", 3},
};

bool services_start_pools(struct services *services, struct problem *problem)
{
    for (int i = 0; i < POOL_COUNT; i++) {
        if (!(services->pools[i] = pool_create(&services->loop, pools[i].name, pools[i].threads)))
            return problem_set(problem, PROBLEM_INTERNAL, "cannot start a thread");
    }
    return true;
}

void services_stop_threads(struct services *services)
{
    for (int i = 0; i < POOL_COUNT; i++)
        pool_destroy(services->pools[i]);
    scheduler_destroy(services->scheduler);
}

bool services_check_running(const struct services *services, struct problem *problem)
{
    return !services->abandon ||
           problem_set(problem, PROBLEM_SHUTTING_DOWN, "the server is shutting down; try again");
}
