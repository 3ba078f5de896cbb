#include "server/assets/derived_cache.h"

#include "protocol/names.h"
#include "server/base/lru.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    struct lru_entry link;      // first
    struct derived_value value; // its pointer is NULL while it is being made
    char owners[DERIVED_MAX_OWNERS][ID_BYTES];
    size_t holds;
    bool is_listed;
};

struct derived_cache {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    size_t max_bytes;
    uint64_t made;
    struct lru entries;
};

struct derived_cache *derived_cache_create(size_t max_bytes)
{
    struct derived_cache *cache = calloc(1, sizeof *cache);
    if (!cache)
        return NULL;
    pthread_mutex_init(&cache->mutex, NULL);
    pthread_cond_init(&cache->changed, NULL);
    cache->max_bytes = max_bytes;
    return cache;
}

static void entry_free_if_unused(struct entry *entry)
{
    if (entry->holds || entry->is_listed)
        return;
    if (entry->value.pointer)
        entry->value.destroy(entry->value.pointer);
    free(entry);
}

static void entry_unlist(struct derived_cache *cache, struct entry *entry)
{
    if (entry->is_listed)
        lru_remove(&cache->entries, &entry->link);
    entry->is_listed = false;
}

static void cache_trim(struct derived_cache *cache, size_t max_bytes)
{
    LIST_EACH (struct lru_entry, link, &cache->entries.by_use, by_use) {
        struct entry *entry = (struct entry *)link;
        if (cache->entries.bytes <= max_bytes)
            break;
        if (!entry->holds) {
            entry_unlist(cache, entry);
            entry_free_if_unused(entry);
        }
    }
}

void derived_cache_destroy(struct derived_cache *cache)
{
    if (!cache)
        return;
    cache_trim(cache, 0);
    pthread_cond_destroy(&cache->changed);
    pthread_mutex_destroy(&cache->mutex);
    free(cache);
}

// Is called with the mutex locked, and unlocks it while the value is made.
static struct entry *entry_make(struct derived_cache *cache, const struct recipe *recipe,
                                struct problem *problem)
{
    struct entry *entry = calloc(1, sizeof *entry);
    if (!entry) {
        problem_no_memory(problem);
        return NULL;
    }
    *entry = (struct entry){.link.key = recipe->key, .holds = 1, .is_listed = true};
    for (int i = 0; i < DERIVED_MAX_OWNERS; i++)
        snprintf(entry->owners[i], ID_BYTES, "%s", recipe->owners[i] ? recipe->owners[i] : "");
    lru_insert(&cache->entries, &entry->link);
    cache->made++;
    pthread_mutex_unlock(&cache->mutex);
    struct derived_value value = {0};
    bool ok = recipe->make(recipe->context, &value, problem);
    pthread_mutex_lock(&cache->mutex);
    pthread_cond_broadcast(&cache->changed);
    bool is_wanted = entry->is_listed; // an owner may have been removed meanwhile
    entry_unlist(cache, entry);
    if (!ok) {
        free(entry);
        return NULL;
    }
    entry->value = value;
    entry->link.bytes = value.bytes + sizeof *entry;
    entry->is_listed = is_wanted;
    if (is_wanted)
        lru_insert(&cache->entries, &entry->link);
    cache_trim(cache, cache->max_bytes);
    return entry;
}

void *holder_get(struct holder *holder, const struct recipe *recipe, struct problem *problem)
{
    struct derived_cache *cache = holder->cache;
    pthread_mutex_lock(&cache->mutex);
    struct entry *entry;
    while ((entry = (struct entry *)lru_find(&cache->entries, &recipe->key)) &&
           !entry->value.pointer && !holder->only_looks)
        pthread_cond_wait(&cache->changed, &cache->mutex);
    if (entry && entry->value.pointer) {
        entry->holds++;
        lru_touch(&cache->entries, &entry->link);
    } else if (holder->only_looks) {
        entry = NULL;
        problem_set(problem, PROBLEM_NOT_READY, "a value has not been computed yet");
    } else {
        entry = entry_make(cache, recipe, problem);
    }
    if (entry && !bytes_append(&holder->held, &entry, sizeof(struct entry *))) {
        entry->holds--;
        entry_free_if_unused(entry);
        entry = NULL;
        problem_no_memory(problem);
    }
    pthread_mutex_unlock(&cache->mutex);
    return entry ? entry->value.pointer : NULL;
}

void holder_clear(struct holder *holder)
{
    struct entry **entries = (struct entry **)holder->held.data;
    if (holder->held.size) {
        pthread_mutex_lock(&holder->cache->mutex);
        for (size_t i = 0; i < holder->held.size / sizeof(struct entry *); i++) {
            entries[i]->holds--;
            entry_free_if_unused(entries[i]);
        }
        cache_trim(holder->cache, holder->cache->max_bytes);
        pthread_mutex_unlock(&holder->cache->mutex);
    }
    bytes_clear(&holder->held);
}

void derived_cache_drop(struct derived_cache *cache, const char *id)
{
    pthread_mutex_lock(&cache->mutex);
    LIST_EACH (struct lru_entry, link, &cache->entries.by_use, by_use) {
        struct entry *entry = (struct entry *)link;
        bool is_owned = false;
        for (int i = 0; i < DERIVED_MAX_OWNERS; i++)
            is_owned |= strcmp(entry->owners[i], id) == 0;
        if (is_owned) {
            entry_unlist(cache, entry);
            entry_free_if_unused(entry);
        }
    }
    pthread_mutex_unlock(&cache->mutex);
}

struct derived_cache_info derived_cache_describe(struct derived_cache *cache)
{
    pthread_mutex_lock(&cache->mutex);
    struct derived_cache_info info = {cache->entries.by_use.count, cache->entries.bytes,
                                      cache->max_bytes, cache->made};
    pthread_mutex_unlock(&cache->mutex);
    return info;
}
