// What the store's files share: names, the writers' lock and temporary files.
#ifndef GROOMD_SERVER_ASSETS_STORE_FILES_H
#define GROOMD_SERVER_ASSETS_STORE_FILES_H

#include "server/assets/store.h"

#include <stdatomic.h>

// A backup may hold the lock for long. Once one of these is true, that kind of wait for it fails.
struct store_cancels {
    const atomic_bool *sweep, *others; // or NULL
};

struct store {
    int root, temporary, collections[COLLECTION_COUNT]; // open folders
    struct store_cancels cancels;
};

// Before other threads use the store.
void store_set_cancels(struct store *store, struct store_cancels cancels);

struct file_name {
    char text[2 * ID_BYTES + RECORD_HASH_BYTES + 8];
};

struct file_name record_name(const char *id);
struct file_name data_name(const char *id, const char *hash);
// Accepts only a name that record_name or data_name gives. `hash` is empty for a record.
bool file_name_parse(const char *name, char id[ID_BYTES], char hash[RECORD_HASH_BYTES]);

// Excludes every other writer, here and in other processes, until the descriptor is closed.
int store_lock(const struct store *store, struct problem *problem);
// The same, but gives up once `cancel`, which may be NULL, is true.
int store_lock_until(const struct store *store, const atomic_bool *cancel, struct problem *problem);

// With the lock held: removes data that no record of the collection uses.
void store_sweep_data(const struct store *store, enum collection collection);

// A file that is being written. It is locked while it is open, which keeps a sweep away.
struct draft {
    int fd; // -1 for none
    char name[32];
};

bool draft_create(const struct store *store, struct draft *draft, struct problem *problem);
// Renames it, and syncs the folder. The draft has been synced.
bool draft_publish(const struct store *store, struct draft *draft, int folder, const char *name,
                   struct problem *problem);
// Closes it, and removes it unless it was published.
void draft_close(const struct store *store, struct draft *draft);

#endif
