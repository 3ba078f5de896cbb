#include "server/base/lru.h"

#include <stdlib.h>
#include <string.h>

static size_t bucket_of(const struct digest *key)
{
    return strtoul(key->text + DIGEST_LENGTH - 4, NULL, 16) % LRU_BUCKETS;
}

struct lru_entry *lru_find(const struct lru *lru, const struct digest *key)
{
    struct lru_entry *entry = lru->buckets[bucket_of(key)];
    while (entry && strcmp(entry->key.text, key->text) != 0)
        entry = entry->chain;
    return entry;
}

void lru_touch(struct lru *lru, struct lru_entry *entry)
{
    lru_remove(lru, entry);
    lru_insert(lru, entry);
}

void lru_insert(struct lru *lru, struct lru_entry *entry)
{
    struct lru_entry **bucket = &lru->buckets[bucket_of(&entry->key)];
    entry->chain = *bucket;
    *bucket = entry;
    entry->newer = NULL;
    entry->older = lru->newest;
    *(lru->newest ? &lru->newest->newer : &lru->oldest) = entry;
    lru->newest = entry;
    lru->count++;
    lru->bytes += entry->bytes;
}

void lru_remove(struct lru *lru, struct lru_entry *entry)
{
    struct lru_entry **link = &lru->buckets[bucket_of(&entry->key)];
    while (*link != entry)
        link = &(*link)->chain;
    *link = entry->chain;
    *(entry->newer ? &entry->newer->older : &lru->newest) = entry->older;
    *(entry->older ? &entry->older->newer : &lru->oldest) = entry->newer;
    lru->count--;
    lru->bytes -= entry->bytes;
}
