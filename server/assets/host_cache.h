// The assets that are in host memory: one revision of each id. The least recently used leave when
// there are too many bytes; built-in ones stay. Thread-safe.
#ifndef GROOMD_SERVER_ASSETS_HOST_CACHE_H
#define GROOMD_SERVER_ASSETS_HOST_CACHE_H

#include "protocol/record.h"
#include "server/base/digest.h"

struct host_cache;

struct host_cache_info {
    size_t assets, bytes; // without the built-in ones' bytes
    size_t max_bytes;
    uint64_t loads;
};

struct host_cache *host_cache_create(size_t max_bytes);
void host_cache_destroy(struct host_cache *cache);

// Covers the arguments of asset_from_*.
struct digest record_content_key(const struct record *record);

// Whether two records of an asset are served by the same struct asset.
bool records_share_asset(const struct record *a, const struct record *b);

// Returns a new reference, or NULL if the asset is not here. Never waits for a load.
struct asset *host_cache_find(struct host_cache *cache, const struct record *record);
size_t host_cache_device_bytes(struct host_cache *cache, const struct record *record);

// Returns a new reference, calling `load` if need be. Callers that want one id take turns, so an
// asset is loaded once.
struct asset *host_cache_get(struct host_cache *cache, const struct record *record,
                             struct asset *(*load)(void *context, const struct record *record,
                                                   struct problem *problem),
                             void *context, struct problem *problem);

// Retains the asset, in place of any other revision.
void host_cache_put(struct host_cache *cache, const struct record *record, struct asset *asset);
void host_cache_drop(struct host_cache *cache, enum collection collection, const char *id);

struct host_cache_info host_cache_describe(struct host_cache *cache);

#endif
