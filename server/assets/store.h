// The folder where assets last. It keeps nothing in memory, so several daemons may share one and
// see each other's changes at once. Every function blocks, and any thread may call it.
// docs/store.md has the format.
#ifndef GROOMD_SERVER_ASSETS_STORE_H
#define GROOMD_SERVER_ASSETS_STORE_H

#include "protocol/headers.h"
#include "protocol/record.h"

#include <time.h>

struct data_draft;
struct store;

// Creates the folder if need be. NULL is the user's data folder.
struct store *store_open(const char *path, struct problem *problem);
void store_close(struct store *store);

// Removes what a killed daemon left behind. Safe while others use the store.
void store_sweep(const struct store *store);

// A file with no name, for reading and writing, or -1.
int store_spool(const struct store *store, struct problem *problem);

// Fills the problem from errno, for a spool file as for the store's own.
bool store_fail(struct problem *problem, const char *action);

// Fails with PROBLEM_UNKNOWN_ASSET where there is none.
bool store_read_record(const struct store *store, enum collection collection, const char *id,
                       struct record *record, struct problem *problem);

// Fails with PROBLEM_ASSET_CHANGED if the asset has been replaced or removed since its record was
// read.
bool store_read_data(const struct store *store, const struct record *record, struct payload *out,
                     struct problem *problem);

struct store_write {
    struct record *record;     // receives its revision, and the data's hash and size
    struct data_draft *data;   // NULL keeps the record's, and needs `base_revision`
    const char *base_revision; // or NULL. Any other is PROBLEM_ASSET_CHANGED.
    struct precondition precondition;
    bool replaced; // a result
};

// All or nothing, and on the disk when it returns.
bool store_write(const struct store *store, struct store_write *write, struct problem *problem);
bool store_remove(const struct store *store, enum collection collection, const char *id,
                  struct precondition precondition, struct problem *problem);

// The time at which an asset of the collection was last added, replaced or removed, by any daemon.
bool store_change_time(const struct store *store, enum collection collection, struct timespec *time,
                       struct problem *problem);

// Appends a char[ID_BYTES] for each asset, in no order.
bool store_list(const struct store *store, enum collection collection, struct bytes *ids,
                struct problem *problem);

#endif
