#include "pipeline/native/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdlib.h>

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t started, finished;
    pthread_t threads[MAX_WORKERS];
    uint32_t size, unclaimed, unfinished;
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
    for (parts_run(workers); !workers->is_stopping; parts_run(workers))
        pthread_cond_wait(&workers->started, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
    return NULL;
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
    cpu_set_t allowed;
    uint32_t cores =
        sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : (uint32_t)CPU_COUNT(&allowed);
    while (workers->size < cores && workers->size < MAX_WORKERS &&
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
