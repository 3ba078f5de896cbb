#include "pipeline/motion/share_out.h"

#include "pipeline/base/parallel.h"

#include <pthread.h>
#include <stdatomic.h>

struct loop {
    uint32_t count, batch;
    void (*task)(void *context, uint32_t index);
    void *context;
    atomic_uint next;
};

static void batches_run(void *context, uint32_t worker)
{
    (void)worker;
    struct loop *loop = context;
    for (uint32_t first; (first = atomic_fetch_add(&loop->next, loop->batch)) < loop->count;)
        for (uint32_t i = first; i < first + loop->batch && i < loop->count; i++)
            loop->task(loop->context, i);
}

void share_out(uint32_t count, uint32_t batch, void (*task)(void *context, uint32_t index),
               void *context)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct workers *workers; // they last as long as the process
    struct loop loop = {count, batch, task, context, 0};
    if (count > batch && pthread_mutex_trylock(&lock) == 0) {
        if (workers || (workers = workers_create()))
            workers_run(workers, batches_run, &loop);
        pthread_mutex_unlock(&lock);
    }
    batches_run(&loop, 0);
}
