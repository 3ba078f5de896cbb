#include "server/assets/host_cache.h"

#include "server/base/lru.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    struct lru_entry link; // first; its key is the id's
    struct digest content;
    struct asset *asset;
};

// Marks an id that is being loaded. It lives on the stack of the thread that loads it.
struct loading {
    struct digest key;
    struct list_link link;
};

struct host_cache {
    pthread_mutex_t mutex;
    pthread_cond_t loaded;
    size_t max_bytes;
    uint64_t loads;
    struct list loading;
    struct lru entries;
};

static struct digest id_key(enum collection collection, const char *id)
{
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, collection_name(collection));
    hasher_add_text(&hasher, id);
    return hasher_finish(&hasher);
}

struct digest record_content_key(const struct record *record)
{
    const struct groom_settings *settings = &record->settings;
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, record->data);
    hasher_add(&hasher, (float[]){settings->strand_width, settings->metre}, 2 * sizeof(float));
    if (record->kind == ASSET_HAIR_MESH)
        hasher_add(&hasher, &settings->style, sizeof settings->style);
    return hasher_finish(&hasher);
}

bool records_share_asset(const struct record *a, const struct record *b)
{
    return strcmp(record_content_key(a).text, record_content_key(b).text) == 0;
}

struct host_cache *host_cache_create(size_t max_bytes)
{
    struct host_cache *cache = calloc(1, sizeof *cache);
    if (!cache)
        return NULL;
    pthread_mutex_init(&cache->mutex, NULL);
    pthread_cond_init(&cache->loaded, NULL);
    cache->max_bytes = max_bytes;
    return cache;
}

static void entry_remove(struct host_cache *cache, struct lru_entry *link)
{
    if (!link)
        return;
    lru_remove(&cache->entries, link);
    asset_release(((struct entry *)link)->asset);
    free(link);
}

void host_cache_destroy(struct host_cache *cache)
{
    if (!cache)
        return;
    while (lru_oldest(&cache->entries))
        entry_remove(cache, lru_oldest(&cache->entries));
    pthread_cond_destroy(&cache->loaded);
    pthread_mutex_destroy(&cache->mutex);
    free(cache);
}

static struct entry *entry_find(const struct host_cache *cache, const struct record *record)
{
    struct digest key = id_key(collection_of(record->kind), record->id);
    struct entry *entry = (struct entry *)lru_find(&cache->entries, &key);
    return entry && strcmp(entry->content.text, record_content_key(record).text) == 0 ? entry
                                                                                      : NULL;
}

static struct asset *entry_use(struct host_cache *cache, const struct record *record)
{
    struct entry *entry = entry_find(cache, record);
    if (!entry)
        return NULL;
    if (asset_is_lost(entry->asset)) {
        entry_remove(cache, &entry->link);
        return NULL;
    }
    lru_touch(&cache->entries, &entry->link);
    return asset_retain(entry->asset);
}

struct asset *host_cache_find(struct host_cache *cache, const struct record *record)
{
    pthread_mutex_lock(&cache->mutex);
    struct asset *asset = entry_use(cache, record);
    pthread_mutex_unlock(&cache->mutex);
    return asset;
}

size_t host_cache_device_bytes(struct host_cache *cache, const struct record *record)
{
    pthread_mutex_lock(&cache->mutex);
    struct entry *entry = entry_find(cache, record);
    size_t bytes = entry ? asset_device_bytes(entry->asset) : 0;
    pthread_mutex_unlock(&cache->mutex);
    return bytes;
}

static bool is_loading(const struct host_cache *cache, const struct digest *key)
{
    LIST_EACH (struct loading, loading, &cache->loading, link) {
        if (strcmp(loading->key.text, key->text) == 0)
            return true;
    }
    return false;
}

struct asset *host_cache_get(struct host_cache *cache, const struct record *record,
                             struct asset *(*load)(void *context, const struct record *record,
                                                   struct problem *problem),
                             void *context, struct problem *problem)
{
    struct loading turn = {.key = id_key(collection_of(record->kind), record->id)};
    pthread_mutex_lock(&cache->mutex);
    struct asset *asset;
    while (!(asset = entry_use(cache, record)) && is_loading(cache, &turn.key))
        pthread_cond_wait(&cache->loaded, &cache->mutex);
    if (!asset) {
        list_append(&cache->loading, &turn.link);
        cache->loads++;
        pthread_mutex_unlock(&cache->mutex);
        asset = load(context, record, problem);
        if (asset)
            host_cache_put(cache, record, asset);
        pthread_mutex_lock(&cache->mutex);
        list_remove(&cache->loading, &turn.link);
        pthread_cond_broadcast(&cache->loaded);
    }
    pthread_mutex_unlock(&cache->mutex);
    return asset;
}

void host_cache_put(struct host_cache *cache, const struct record *record, struct asset *asset)
{
    struct entry *entry = malloc(sizeof *entry);
    if (!entry)
        return; // it will be loaded again
    *entry = (struct entry){
        .link.key = id_key(collection_of(record->kind), record->id),
        .link.bytes = id_is_builtin(record->id) ? 0 : asset_info(asset)->host_bytes + sizeof *entry,
        .content = record_content_key(record),
        .asset = asset_retain(asset),
    };
    pthread_mutex_lock(&cache->mutex);
    entry_remove(cache, lru_find(&cache->entries, &entry->link.key));
    // The newcomer stays even if it alone is too large, or every picture would load it anew.
    LIST_EACH (struct lru_entry, old, &cache->entries.by_use, by_use) {
        if (!entry->link.bytes || cache->entries.bytes + entry->link.bytes <= cache->max_bytes)
            break;
        if (old->bytes)
            entry_remove(cache, old);
    }
    lru_insert(&cache->entries, &entry->link);
    pthread_mutex_unlock(&cache->mutex);
}

void host_cache_drop(struct host_cache *cache, enum collection collection, const char *id)
{
    struct digest key = id_key(collection, id);
    pthread_mutex_lock(&cache->mutex);
    entry_remove(cache, lru_find(&cache->entries, &key));
    pthread_mutex_unlock(&cache->mutex);
}

struct host_cache_info host_cache_describe(struct host_cache *cache)
{
    pthread_mutex_lock(&cache->mutex);
    struct host_cache_info info = {cache->entries.by_use.count, cache->entries.bytes,
                                   cache->max_bytes, cache->loads};
    pthread_mutex_unlock(&cache->mutex);
    return info;
}
