// Every asset by its id, stored or built in. A record is read from the store each time it is asked
// for, so it is never stale, whichever replica changed it. Unless it says otherwise, a function
// here blocks, and is for worker threads.
#ifndef GROOMD_SERVER_ASSETS_CATALOG_H
#define GROOMD_SERVER_ASSETS_CATALOG_H

#include "pipeline/base/list.h"
#include "protocol/queries.h"
#include "server/assets/derived_cache.h"
#include "server/assets/host_cache.h"
#include "server/assets/id_index.h"
#include "server/assets/store.h"
#include "server/base/digest.h"

// Hears of the uploads, edits and deletes that this daemon makes. To see another replica's,
// resolve the scene again now and then, and compare its key.
struct catalog_watcher {
    void (*changed)(struct catalog_watcher *watcher, enum collection collection, const char *id);
    struct list_link link;
};

struct catalog {
    struct store *store;
    struct host_cache *assets;
    struct derived_cache *derived;
    struct id_index *ids;
    struct digest build; // the built-in assets change with it
    struct list watchers;
};

// `catalog` starts zeroed, and may be closed whatever the result.
bool catalog_open(struct catalog *catalog, const char *store_path, size_t host_bytes,
                  struct problem *problem);
void catalog_close(struct catalog *catalog);

// Reads only the record, so it is quick. A built-in asset's record has no facts.
bool catalog_find(struct catalog *catalog, enum collection collection, const char *id,
                  struct record *record, struct problem *problem);

// Returns a new reference. After PROBLEM_ASSET_CHANGED, find the record again.
struct asset *catalog_load(struct catalog *catalog, const struct record *record,
                           struct problem *problem);

// Finds and loads, and starts again if the asset changes between the two steps.
struct asset *catalog_fetch(struct catalog *catalog, enum collection collection, const char *id,
                            struct record *record, struct problem *problem);

// Makes the asset that a record stands for. Takes the payload's arrays.
struct asset *catalog_bake(const struct record *record, struct payload *payload,
                           struct problem *problem);

// A mesh's description has its parts, which are read from the store if it is not in memory.
json_t *catalog_describe_record(struct catalog *catalog, const struct record *record,
                                struct problem *problem);
json_t *catalog_describe(struct catalog *catalog, enum collection collection, const char *id,
                         struct problem *problem);
json_t *catalog_list(struct catalog *catalog, enum collection collection,
                     const struct list_query *query, struct problem *problem);

// Call these two on the loop. A watcher must last as long as the catalog.
void catalog_watch(struct catalog *catalog, struct catalog_watcher *watcher);
void catalog_announce(struct catalog *catalog, enum collection collection, const char *id);

// How often a request starts again because an asset changed under it.
enum { CATALOG_MAX_ATTEMPTS = 32 };

#endif
