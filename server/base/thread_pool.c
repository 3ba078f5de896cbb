#include "server/base/thread_pool.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct pool {
    uv_async_t async;
    size_t pending;
    pthread_mutex_t mutex; // guards the next four
    pthread_cond_t wake;
    struct list waiting, finished;
    bool stopping;
    unsigned thread_count;
    pthread_t threads[];
};

static void *thread_run(void *data)
{
    struct pool *pool = data;
    pthread_mutex_lock(&pool->mutex);
    while (!pool->stopping) {
        struct task *task = LIST_ITEM(list_pop(&pool->waiting), struct task, link);
        if (!task) {
            pthread_cond_wait(&pool->wake, &pool->mutex);
            continue;
        }
        pthread_mutex_unlock(&pool->mutex);
        task->work(task);
        pthread_mutex_lock(&pool->mutex);
        list_append(&pool->finished, &task->link);
        uv_async_send(&pool->async);
    }
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

static void finished_deliver(uv_async_t *async)
{
    struct pool *pool = async->data;
    pthread_mutex_lock(&pool->mutex);
    struct list finished = list_take(&pool->finished);
    pthread_mutex_unlock(&pool->mutex);
    LIST_EACH (struct task, task, &finished, link) {
        if (--pool->pending == 0)
            uv_unref((uv_handle_t *)async);
        task->done(task);
    }
}

struct pool *pool_create(uv_loop_t *loop, const char *name, unsigned threads)
{
    struct pool *pool = calloc(1, sizeof *pool + threads * sizeof(pthread_t));
    if (!pool || uv_async_init(loop, &pool->async, finished_deliver) != 0) {
        free(pool);
        return NULL;
    }
    pool->async.data = pool;
    uv_unref((uv_handle_t *)&pool->async);
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->wake, NULL);
    for (; pool->thread_count < threads; pool->thread_count++) {
        if (pthread_create(&pool->threads[pool->thread_count], NULL, thread_run, pool) != 0) {
            pool_destroy(pool);
            return NULL;
        }
        pthread_setname_np(pool->threads[pool->thread_count], name);
    }
    return pool;
}

static void pool_free(uv_handle_t *handle)
{
    free(handle->data);
}

void pool_destroy(struct pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->mutex);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->mutex);
    for (unsigned i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->mutex);
    uv_close((uv_handle_t *)&pool->async, pool_free);
}

void pool_submit(struct pool *pool, struct task *task)
{
    if (pool->pending++ == 0)
        uv_ref((uv_handle_t *)&pool->async);
    pthread_mutex_lock(&pool->mutex);
    list_append(&pool->waiting, &task->link);
    pthread_cond_signal(&pool->wake);
    pthread_mutex_unlock(&pool->mutex);
}

bool pool_holds(struct pool *pool, const struct task *task)
{
    pthread_mutex_lock(&pool->mutex);
    bool found = list_contains(&pool->waiting, &task->link);
    pthread_mutex_unlock(&pool->mutex);
    return found;
}

bool pool_withdraw(struct pool *pool, struct task *task)
{
    pthread_mutex_lock(&pool->mutex);
    bool found = list_contains(&pool->waiting, &task->link);
    if (found)
        list_remove(&pool->waiting, &task->link);
    pthread_mutex_unlock(&pool->mutex);
    if (found && --pool->pending == 0)
        uv_unref((uv_handle_t *)&pool->async);
    return found;
}

size_t pool_pending(const struct pool *pool)
{
    return pool->pending;
}
