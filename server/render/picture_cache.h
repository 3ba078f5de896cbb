// A finished answer to a scene, and the cache of them. An encoded picture is immutable and
// reference-counted. Call everything here on the loop, except encoded_picture_create.
#ifndef GROOMD_SERVER_RENDER_PICTURE_CACHE_H
#define GROOMD_SERVER_RENDER_PICTURE_CACHE_H

#include "protocol/scene_request.h"
#include "server/base/lru.h"

struct encoded_picture {
    struct lru_entry link;
    unsigned references;
    struct bytes body;
    char content_type[80];
    uint64_t strands_drawn;
};

// `key` names it in the cache.
struct encoded_picture *encoded_picture_create(const struct frame *frame,
                                               const struct scene_request *request,
                                               const struct digest *key, struct problem *problem);
// Both accept NULL.
struct encoded_picture *encoded_picture_retain(struct encoded_picture *picture);
void encoded_picture_release(struct encoded_picture *picture);

struct picture_cache {
    size_t max_bytes;
    uint64_t hits, misses;
    struct lru entries;
};

// Returns a new reference, or NULL.
struct encoded_picture *picture_cache_find(struct picture_cache *cache, const struct digest *key);
// Returns the picture's size, or 0 if it is not here. This counts as neither a hit nor a miss.
size_t picture_cache_size_of(struct picture_cache *cache, const struct digest *key);
// Retains the picture if it fits, and drops the least recently used ones to make room.
void picture_cache_add(struct picture_cache *cache, struct encoded_picture *picture);
void picture_cache_clear(struct picture_cache *cache);

#endif
