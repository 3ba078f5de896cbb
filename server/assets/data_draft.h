// A data file that is being written. Writing it, hashing it and putting it on the disk each take
// about as long, so they all go on at once.
#ifndef GROOMD_SERVER_ASSETS_DATA_DRAFT_H
#define GROOMD_SERVER_ASSETS_DATA_DRAFT_H

#include "server/assets/store_files.h"
#include "server/base/digest.h"

#include <pthread.h>

// It must stay in one place from its start until it is closed.
struct data_draft {
    struct draft file;
    int error;        // the errno of a write that failed
    uint64_t flushed; // the bytes that the disk has been told of

    pthread_t hashing;
    bool has_thread;
    struct hasher hasher; // these three are the thread's while it runs
    uint64_t hashed;
    int hash_error;

    pthread_mutex_t mutex;
    pthread_cond_t grown;
    uint64_t size;
    bool is_whole;
};

// Close the draft even if this fails.
bool data_draft_start(struct data_draft *draft, const struct store *store, struct problem *problem);
struct byte_writer data_draft_writer(struct data_draft *draft);
// Fails if a write has.
bool data_draft_check(const struct data_draft *draft, struct problem *problem);
// Syncs the file, and gives the record its hash and its size.
bool data_draft_finish(struct data_draft *draft, struct record *record, struct problem *problem);
// Removes the file unless it was published.
void data_draft_close(struct data_draft *draft, const struct store *store);

#endif
