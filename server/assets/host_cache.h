// The assets that are in host memory: one revision of each id. The least recently used leave when
// there are too many bytes; built-in ones stay. Thread-safe.
#ifndef GROOMD_SERVER_ASSETS_HOST_CACHE_H
#define GROOMD_SERVER_ASSETS_HOST_CACHE_H

#include "protocol/record.h"

struct asset_cache;

struct asset_cache_info {
    size_t assets, bytes; // without the built-in ones' bytes
    uint64_t loads;
};

struct asset_cache *asset_cache_create(size_t max_bytes);
void asset_cache_destroy(struct asset_cache *cache);

// Whether two records of an asset are served by the same struct asset.
bool records_share_asset(const struct record *a, const struct record *b);

// Returns a new reference, or NULL if the asset is not here. Never waits for a load.
struct asset *asset_cache_find(struct asset_cache *cache, const struct record *record);
size_t asset_cache_device_bytes(struct asset_cache *cache, const struct record *record);

// Returns a new reference, calling `load` if need be. Callers that want one id take turns, so an
// asset is loaded once.
struct asset *asset_cache_get(struct asset_cache *cache, const struct record *record,
                              struct asset *(*load)(void *context, const struct record *record,
                                                    struct problem *problem),
                              void *context, struct problem *problem);

// Retains the asset, in place of any other revision.
void asset_cache_put(struct asset_cache *cache, const struct record *record, struct asset *asset);
void asset_cache_drop(struct asset_cache *cache, enum collection collection, const char *id);

struct asset_cache_info asset_cache_describe(struct asset_cache *cache);

#endif
