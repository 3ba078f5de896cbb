// A table that remembers the order of use. It owns nothing: entries live inside their users'
// structs. Zeroed is empty. Not thread-safe.
#ifndef GROOMD_SERVER_BASE_LRU_H
#define GROOMD_SERVER_BASE_LRU_H

#include "server/base/digest.h"

enum { LRU_BUCKETS = 4096 };

struct lru_entry {
    struct digest key;
    size_t bytes; // must not change while the entry is in a table
    struct lru_entry *newer, *older, *chain;
};

struct lru {
    struct lru_entry *newest, *oldest;
    size_t count, bytes;
    struct lru_entry *buckets[LRU_BUCKETS];
};

// Finding is no use: lru_touch is.
struct lru_entry *lru_find(const struct lru *lru, const struct digest *key);
void lru_touch(struct lru *lru, struct lru_entry *entry);
// The key must be new.
void lru_insert(struct lru *lru, struct lru_entry *entry);
void lru_remove(struct lru *lru, struct lru_entry *entry);

#endif
