#include "server/base/lru.h"

#include <stdlib.h>
#include <string.h>

static size_t bucket_of(const struct digest *key)
{
    return strtoul(key->text + DIGEST_LENGTH - 4, NULL, 16) % LRU_BUCKETS;
}

struct lru_entry *lru_oldest(const struct lru *lru)
{
    return LIST_ITEM(lru->by_use.first, struct lru_entry, by_use);
}

struct lru_entry *lru_find(const struct lru *lru, const struct digest *key)
{
    LIST_EACH (struct lru_entry, entry, &lru->buckets[bucket_of(key)], in_bucket) {
        if (strcmp(entry->key.text, key->text) == 0)
            return entry;
    }
    return NULL;
}

void lru_touch(struct lru *lru, struct lru_entry *entry)
{
    list_remove(&lru->by_use, &entry->by_use);
    list_append(&lru->by_use, &entry->by_use);
}

void lru_insert(struct lru *lru, struct lru_entry *entry)
{
    list_append(&lru->buckets[bucket_of(&entry->key)], &entry->in_bucket);
    list_append(&lru->by_use, &entry->by_use);
    lru->bytes += entry->bytes;
}

void lru_remove(struct lru *lru, struct lru_entry *entry)
{
    list_remove(&lru->buckets[bucket_of(&entry->key)], &entry->in_bucket);
    list_remove(&lru->by_use, &entry->by_use);
    lru->bytes -= entry->bytes;
}
