#include "pipeline/native/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdlib.h>

struct crew {
    pthread_mutex_t lock;
    pthread_cond_t started, finished;
    pthread_t threads[CREW_MAX_SIZE];
    uint32_t size, unclaimed, unfinished;
    bool is_disbanded;
    void (*work)(void *context, uint32_t member);
    void *context;
};

// Takes the members' parts that no thread has begun. So a thread that is slow to wake delays
// nobody.
static void parts_run(struct crew *crew)
{
    while (crew->unclaimed) {
        uint32_t member = crew->size - crew->unclaimed--;
        pthread_mutex_unlock(&crew->lock);
        crew->work(crew->context, member);
        pthread_mutex_lock(&crew->lock);
        if (!--crew->unfinished)
            pthread_cond_signal(&crew->finished);
    }
}

static void *member_main(void *argument)
{
    struct crew *crew = argument;
    pthread_mutex_lock(&crew->lock);
    for (parts_run(crew); !crew->is_disbanded; parts_run(crew))
        pthread_cond_wait(&crew->started, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

struct crew *crew_create(void)
{
    struct crew *crew = malloc(sizeof *crew);
    if (!crew)
        return NULL;
    *crew = (struct crew){.lock = PTHREAD_MUTEX_INITIALIZER,
                          .started = PTHREAD_COND_INITIALIZER,
                          .finished = PTHREAD_COND_INITIALIZER,
                          .size = 1};
    cpu_set_t allowed;
    uint32_t cores =
        sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : (uint32_t)CPU_COUNT(&allowed);
    while (crew->size < cores && crew->size < CREW_MAX_SIZE &&
           pthread_create(&crew->threads[crew->size], NULL, member_main, crew) == 0)
        crew->size++;
    return crew;
}

void crew_destroy(struct crew *crew)
{
    if (!crew)
        return;
    pthread_mutex_lock(&crew->lock);
    crew->is_disbanded = true;
    pthread_cond_broadcast(&crew->started);
    pthread_mutex_unlock(&crew->lock);
    for (uint32_t i = 1; i < crew->size; i++)
        pthread_join(crew->threads[i], NULL);
    free(crew);
}

uint32_t crew_size(const struct crew *crew)
{
    return crew->size;
}

void crew_run(struct crew *crew, void (*work)(void *context, uint32_t member), void *context)
{
    pthread_mutex_lock(&crew->lock);
    crew->work = work;
    crew->context = context;
    crew->unclaimed = crew->unfinished = crew->size;
    pthread_cond_broadcast(&crew->started);
    parts_run(crew);
    while (crew->unfinished)
        pthread_cond_wait(&crew->finished, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
}
