// A finished answer to a scene, and the cache of them. A still is immutable and reference-counted.
// Only still_encode is for other threads than the loop.
#ifndef GROOMD_SERVER_RENDER_PICTURE_CACHE_H
#define GROOMD_SERVER_RENDER_PICTURE_CACHE_H

#include "protocol/scene_request.h"
#include "server/base/lru.h"

struct still {
    struct lru_entry link;
    unsigned references;
    struct bytes body;
    char content_type[80];
    uint64_t strands_drawn;
};

// `key` names it in the cache.
struct still *still_encode(const struct frame *frame, const struct scene_request *request,
                           const struct digest *key, struct problem *problem);
// Both accept NULL.
struct still *still_retain(struct still *still);
void still_release(struct still *still);

struct still_cache {
    size_t max_bytes;
    uint64_t hits, misses;
    struct lru entries;
};

// Returns a new reference, or NULL.
struct still *still_cache_find(struct still_cache *cache, const struct digest *key);
// Retains the still if it fits, and lets the least recently used go to make room.
void still_cache_add(struct still_cache *cache, struct still *still);
void still_cache_clear(struct still_cache *cache);

#endif
