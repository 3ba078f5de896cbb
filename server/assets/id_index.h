// Each collection's ids in order, stored and built in, so that a page of a list need not read the
// whole folder. The folder is read again whenever it has changed, so the ids are never stale.
// Thread-safe.
#ifndef GROOMD_SERVER_ASSETS_ID_INDEX_H
#define GROOMD_SERVER_ASSETS_ID_INDEX_H

#include "server/assets/store.h"

struct id_index;

// Returns NULL when memory runs out.
struct id_index *id_index_create(void);
// Accepts NULL.
void id_index_destroy(struct id_index *index);

// Appends a char[ID_BYTES] for each of the first `count` ids that sort after `after`. Blocks.
bool id_index_read(struct id_index *index, const struct store *store, enum collection collection,
                   const char *after, size_t count, struct bytes *ids, struct problem *problem);

#endif
