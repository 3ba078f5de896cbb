// A table that remembers the order of use. It owns nothing: entries live inside their users'
// structs. Zeroed is empty. Not thread-safe.
#ifndef GROOMD_SERVER_BASE_LRU_H
#define GROOMD_SERVER_BASE_LRU_H

#include "pipeline/base/list.h"
#include "server/base/digest.h"

enum { LRU_BUCKETS = 4096 };

struct lru_entry {
    struct digest key;
    size_t bytes; // must not change while the entry is in a table
    struct list_link by_use, in_bucket;
};

struct lru {
    struct list by_use; // the least recently used comes first
    size_t bytes;
    struct list buckets[LRU_BUCKETS];
};

// Returns NULL if the table is empty.
struct lru_entry *lru_oldest(const struct lru *lru);
// Does not mark the entry as used; lru_touch does.
struct lru_entry *lru_find(const struct lru *lru, const struct digest *key);
void lru_touch(struct lru *lru, struct lru_entry *entry);
// The key must be new.
void lru_insert(struct lru *lru, struct lru_entry *entry);
void lru_remove(struct lru *lru, struct lru_entry *entry);

#endif
