// Threads that take blocking work off the loop, first come, first served. Each kind of work has a
// pool of its own, so that a slow kind delays no other. Call everything here on the loop.
#ifndef GROOMD_SERVER_BASE_THREAD_POOL_H
#define GROOMD_SERVER_BASE_THREAD_POOL_H

#include "pipeline/base/list.h"

#include <stdbool.h>
#include <stddef.h>
#include <uv.h>

#define CONTAINER_OF(pointer, type, member)                                                        \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

// Lives inside its user's struct, until `done` is called.
struct task {
    void (*work)(struct task *task); // on one of the pool's threads
    void (*done)(struct task *task); // then on the loop
    struct list_link link;
};

struct pool;

// A pool keeps the loop running only while it has tasks. `name` has up to 15 characters.
struct pool *pool_create(uv_loop_t *loop, const char *name, unsigned threads);
// Only when it has no tasks. The loop must run once more to free it.
void pool_destroy(struct pool *pool);

void pool_submit(struct pool *pool, struct task *task);
// Whether the task has yet to begin.
bool pool_holds(struct pool *pool, const struct task *task);
// Takes back a task that has yet to begin, and `done` is never called. Returns false for a task
// that has begun.
bool pool_withdraw(struct pool *pool, struct task *task);
// Tasks that are waiting or running.
size_t pool_pending(const struct pool *pool);

#endif
