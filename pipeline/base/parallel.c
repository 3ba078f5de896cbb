#include "pipeline/base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t started, finished;
    pthread_t threads[MAX_WORKERS];
    uint32_t size, running, unclaimed, unfinished;
    bool is_stopping;
    void (*task)(void *context, uint32_t worker);
    void *context;
};

// Runs the workers' parts that no thread has begun, so that a thread that is slow to wake does not
// delay the others.
static void parts_run(struct workers *workers)
{
    while (workers->unclaimed) {
        uint32_t worker = workers->size - workers->unclaimed--;
        pthread_mutex_unlock(&workers->lock);
        workers->task(workers->context, worker);
        pthread_mutex_lock(&workers->lock);
        if (!--workers->unfinished)
            pthread_cond_signal(&workers->finished);
    }
}

static void *worker_main(void *argument)
{
    struct workers *workers = argument;
    pthread_mutex_lock(&workers->lock);
    workers->running++;
    pthread_cond_signal(&workers->finished);
    for (parts_run(workers); !workers->is_stopping; parts_run(workers))
        pthread_cond_wait(&workers->started, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

uint32_t core_count(void)
{
    cpu_set_t allowed;
    int cores = sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : CPU_COUNT(&allowed);
    return cores < MAX_WORKERS ? (uint32_t)cores : MAX_WORKERS;
}

struct workers *workers_create(void)
{
    struct workers *workers = malloc(sizeof *workers);
    if (!workers)
        return NULL;
    *workers = (struct workers){.lock = PTHREAD_MUTEX_INITIALIZER,
                                .started = PTHREAD_COND_INITIALIZER,
                                .finished = PTHREAD_COND_INITIALIZER,
                                .size = 1};
    uint32_t cores = core_count();
    while (workers->size < cores &&
           pthread_create(&workers->threads[workers->size], NULL, worker_main, workers) == 0)
        workers->size++;
    return workers;
}

void workers_destroy(struct workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->is_stopping = true;
    pthread_cond_broadcast(&workers->started);
    pthread_mutex_unlock(&workers->lock);
    for (uint32_t i = 1; i < workers->size; i++)
        pthread_join(workers->threads[i], NULL);
    free(workers);
}

uint32_t workers_count(const struct workers *workers)
{
    return workers->size;
}

void workers_run(struct workers *workers, void (*task)(void *context, uint32_t worker),
                 void *context)
{
    pthread_mutex_lock(&workers->lock);
    workers->task = task;
    workers->context = context;
    workers->unclaimed = workers->unfinished = workers->size;
    pthread_cond_broadcast(&workers->started);
    parts_run(workers);
    while (workers->unfinished)
        pthread_cond_wait(&workers->finished, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
}

struct loop {
    uint64_t count, batch;
    void (*task)(void *context, uint32_t index);
    void *context;
    _Atomic uint64_t next;
};

static void loop_run(void *context, uint32_t worker)
{
    (void)worker;
    struct loop *loop = context;
    for (uint64_t first; (first = atomic_fetch_add(&loop->next, loop->batch)) < loop->count;)
        for (uint64_t i = first; i < first + loop->batch && i < loop->count; i++)
            loop->task(loop->context, (uint32_t)i);
}

static struct workers *shared; // these last as long as the process
static atomic_flag is_taken = ATOMIC_FLAG_INIT;

// A forked child has none of the threads, and one of them may have held the lock.
static void shared_abandon(void)
{
    atomic_flag_test_and_set(&is_taken);
}

static bool shared_ensure(void)
{
    if (!shared && pthread_atfork(NULL, NULL, shared_abandon) == 0)
        shared = workers_create();
    return shared;
}

void parallel_start(void)
{
    if (!shared_ensure())
        return;
    pthread_mutex_lock(&shared->lock);
    while (shared->running + 1 < shared->size)
        pthread_cond_wait(&shared->finished, &shared->lock);
    pthread_mutex_unlock(&shared->lock);
}

void parallel_for(uint32_t count, uint32_t batch, void (*task)(void *context, uint32_t index),
                  void *context)
{
    struct loop loop = {count, batch ? batch : 1, task, context, 0};
    if (count > loop.batch && !atomic_flag_test_and_set(&is_taken)) {
        if (shared_ensure())
            workers_run(shared, loop_run, &loop);
        atomic_flag_clear(&is_taken);
    }
    loop_run(&loop, 0);
}
