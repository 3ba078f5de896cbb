// What is computed from assets and worth keeping, such as a groom fitted to a head. The least
// recently used values leave when there are too many bytes, but none while it is held. Thread-safe.
#ifndef GROOMD_SERVER_ASSETS_DERIVED_CACHE_H
#define GROOMD_SERVER_ASSETS_DERIVED_CACHE_H

#include "pipeline/base/bytes.h"
#include "protocol/problem.h"
#include "server/base/digest.h"

enum { DERIVED_MAX_OWNERS = 2 };

struct derived_cache;

struct derived_value {
    void *pointer;
    size_t bytes; // with those of any asset that it keeps alive
    void (*destroy)(void *pointer);
};

struct recipe {
    struct digest key; // covers the kind of value, and everything that `make` reads
    const char *owners[DERIVED_MAX_OWNERS]; // ids of assets whose removal ends the value, or NULL
    // It may ask the cache for other values.
    bool (*make)(void *context, struct derived_value *value, struct problem *problem);
    void *context;
};

// Holds values for one user, such as a scene. Only one thread may use it at a time.
struct holder {
    struct derived_cache *cache;
    bool only_looks; // nothing is made or waited for, so a value that is not there is a failure
    struct bytes held;
};

struct derived_cache_info {
    size_t values, bytes, max_bytes;
    uint64_t made;
};

struct derived_cache *derived_cache_create(size_t max_bytes);
void derived_cache_destroy(struct derived_cache *cache); // after every holder is cleared

// Returns a value that lasts until the holder is cleared, or NULL when it fails. Callers that want
// one key take turns, so a value is made once.
void *holder_get(struct holder *holder, const struct recipe *recipe, struct problem *problem);
// The holder may be used again afterwards.
void holder_clear(struct holder *holder);

// Forgets the values that this asset owns.
void derived_cache_drop(struct derived_cache *cache, const char *id);

struct derived_cache_info derived_cache_describe(struct derived_cache *cache);

#endif
