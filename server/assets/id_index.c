#include "server/assets/id_index.h"

#include "pipeline/builtin/builtin.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

// A file system's clock moves in ticks, and a second change within one tick leaves the folder's
// time as it was. These are longer than a tick where times have fractions, and where they do not.
enum { FINE_TICK_MS = 25, COARSE_TICK_MS = 2100 };

struct sorted_ids {
    pthread_mutex_t mutex;
    struct bytes ids;
    struct timespec changed; // the folder's time when it was read
    uint64_t first_seen_ms;  // when we first saw that time, by our own clock
    bool is_settled;         // it was read over a tick after that, so any change will show
};

struct id_index {
    struct sorted_ids collections[COLLECTION_COUNT];
};

struct id_index *id_index_create(void)
{
    struct id_index *index = calloc(1, sizeof *index);
    for (int i = 0; index && i < COLLECTION_COUNT; i++)
        pthread_mutex_init(&index->collections[i].mutex, NULL);
    return index;
}

void id_index_destroy(struct id_index *index)
{
    for (int i = 0; index && i < COLLECTION_COUNT; i++) {
        pthread_mutex_destroy(&index->collections[i].mutex);
        bytes_clear(&index->collections[i].ids);
    }
    free(index);
}

static int id_compare(const void *a, const void *b)
{
    return strcmp(a, b);
}

static bool ids_gather(const struct store *store, enum collection collection, struct bytes *ids,
                       struct problem *problem)
{
    for (size_t i = 0; builtin_at(i); i++) {
        char id[ID_BYTES] = {0};
        snprintf(id, sizeof id, "%s", builtin_at(i)->id);
        if (collection_of(builtin_at(i)->kind) == collection && !bytes_append(ids, id, sizeof id))
            return problem_no_memory(problem);
    }
    if (!store_list(store, collection, ids, problem))
        return false;
    if (ids->size)
        qsort(ids->data, ids->size / ID_BYTES, ID_BYTES, id_compare);
    return true;
}

static bool ids_refresh(struct sorted_ids *sorted, const struct store *store,
                        enum collection collection, struct problem *problem)
{
    struct timespec changed;
    if (!store_change_time(store, collection, &changed, problem))
        return false;
    uint64_t now_ms = uv_hrtime() / 1000000;
    if (changed.tv_sec != sorted->changed.tv_sec || changed.tv_nsec != sorted->changed.tv_nsec) {
        sorted->changed = changed;
        sorted->first_seen_ms = now_ms;
    } else if (sorted->is_settled) {
        return true;
    }
    sorted->ids.size = 0;
    bool ok = ids_gather(store, collection, &sorted->ids, problem);
    sorted->is_settled =
        ok && now_ms - sorted->first_seen_ms > (changed.tv_nsec ? FINE_TICK_MS : COARSE_TICK_MS);
    return ok;
}

static bool ids_copy(const struct bytes *all, const char *after, size_t count, struct bytes *out)
{
    size_t total = all->size / ID_BYTES, first = 0;
    for (size_t end = total; first < end;) {
        size_t middle = (first + end) / 2;
        if (id_compare(all->data + middle * ID_BYTES, after) <= 0)
            first = middle + 1;
        else
            end = middle;
    }
    count = count < total - first ? count : total - first;
    return !count || bytes_append(out, all->data + first * ID_BYTES, count * ID_BYTES);
}

bool id_index_read(struct id_index *index, const struct store *store, enum collection collection,
                   const char *after, size_t count, struct bytes *ids, struct problem *problem)
{
    struct sorted_ids *sorted = &index->collections[collection];
    pthread_mutex_lock(&sorted->mutex);
    bool ok = ids_refresh(sorted, store, collection, problem) &&
              (ids_copy(&sorted->ids, after, count, ids) || problem_no_memory(problem));
    pthread_mutex_unlock(&sorted->mutex);
    return ok;
}
