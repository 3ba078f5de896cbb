// The changes to the catalog. Each is all or nothing, and blocks. Afterwards, call
// catalog_announce on the loop. The id is valid and not built in.
#ifndef GROOMD_SERVER_ASSETS_WRITES_H
#define GROOMD_SERVER_ASSETS_WRITES_H

#include "server/assets/catalog.h"

#include <stdatomic.h>

struct upload {
    const char *id;
    int fd; // the file, which stays open
    struct upload_query query;
    struct precondition precondition;
    const atomic_bool *cancel;

    // The results.
    struct record record;
    bool replaced;
};

bool catalog_upload(struct catalog *catalog, const struct limits *limits, struct upload *upload,
                    struct problem *problem);

// Applies a merge patch to the newest revision of a groom or a mesh, and gives the new record.
bool catalog_patch(struct catalog *catalog, const struct limits *limits, enum collection collection,
                   const char *id, const json_t *patch, struct precondition precondition,
                   struct record *record, struct problem *problem);

bool catalog_remove(struct catalog *catalog, enum collection collection, const char *id,
                    struct precondition precondition, struct problem *problem);

#endif
