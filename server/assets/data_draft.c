#include "server/assets/data_draft.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { WRITE_BYTES = 1 << 20, FLUSH_BYTES = 4 << 20, HASH_BYTES = 64 << 10 };

// Returns the size that the file has reached, once that is more than has been hashed or is final.
static uint64_t growth_await(struct data_draft *draft)
{
    pthread_mutex_lock(&draft->mutex);
    while (draft->size == draft->hashed && !draft->is_whole)
        pthread_cond_wait(&draft->grown, &draft->mutex);
    uint64_t size = draft->size;
    pthread_mutex_unlock(&draft->mutex);
    return size;
}

static void growth_announce(struct data_draft *draft, size_t added, bool is_whole)
{
    pthread_mutex_lock(&draft->mutex);
    draft->size += added;
    draft->is_whole = is_whole;
    pthread_cond_signal(&draft->grown);
    pthread_mutex_unlock(&draft->mutex);
}

// It reads the bytes back from the system's cache, so the writer never waits for it.
static void *hash_run(void *context)
{
    struct data_draft *draft = context;
    uint8_t buffer[HASH_BYTES];
    for (uint64_t left; !draft->hash_error && (left = growth_await(draft) - draft->hashed);) {
        ssize_t count = TEMP_FAILURE_RETRY(pread(
            draft->file.fd, buffer, left < HASH_BYTES ? left : HASH_BYTES, (off_t)draft->hashed));
        if (count <= 0) {
            draft->hash_error = count ? errno : EIO;
        } else {
            hasher_add(&draft->hasher, buffer, (size_t)count);
            draft->hashed += (uint64_t)count;
        }
    }
    return NULL;
}

static void thread_end(struct data_draft *draft)
{
    growth_announce(draft, 0, true);
    if (draft->has_thread)
        pthread_join(draft->hashing, NULL);
    draft->has_thread = false;
}

bool data_draft_start(struct data_draft *draft, const struct store *store, struct problem *problem)
{
    *draft = (struct data_draft){.hasher = hasher_start(),
                                 .mutex = PTHREAD_MUTEX_INITIALIZER,
                                 .grown = PTHREAD_COND_INITIALIZER};
    return draft_create(store, &draft->file, problem);
}

static bool piece_write(struct data_draft *draft, const void *data, size_t size)
{
    struct byte_writer file = byte_writer_to_fd(&draft->file.fd);
    errno = EIO;
    if (!file.write(file.context, data, size)) {
        draft->error = errno;
        return false;
    }
    growth_announce(draft, size, false);
    // A small file, or one for which no thread can start, is hashed at its end.
    if (!draft->has_thread && draft->size >= WRITE_BYTES)
        draft->has_thread = pthread_create(&draft->hashing, NULL, hash_run, draft) == 0;
    // This only starts the disk early. It is the last fsync that reports a failure.
    for (; draft->size - draft->flushed >= FLUSH_BYTES; draft->flushed += FLUSH_BYTES)
        sync_file_range(draft->file.fd, (off_t)draft->flushed, FLUSH_BYTES, SYNC_FILE_RANGE_WRITE);
    return true;
}

static bool data_write(void *context, const void *data, size_t size)
{
    for (size_t done = 0; done < size; done += WRITE_BYTES)
        if (!piece_write(context, (const uint8_t *)data + done,
                         size - done < WRITE_BYTES ? size - done : WRITE_BYTES))
            return false;
    return true;
}

struct byte_writer data_draft_writer(struct data_draft *draft)
{
    return (struct byte_writer){data_write, draft};
}

static bool error_check(int error, struct problem *problem)
{
    errno = error;
    return !error || store_fail(problem, "write the data");
}

bool data_draft_check(const struct data_draft *draft, struct problem *problem)
{
    return error_check(draft->error, problem);
}

bool data_draft_finish(struct data_draft *draft, struct record *record, struct problem *problem)
{
    if (!data_draft_check(draft, problem) ||
        !error_check(fsync(draft->file.fd) == 0 ? 0 : errno, problem))
        return false;
    thread_end(draft);
    hash_run(draft);
    record->data_bytes = draft->size;
    memcpy(record->data, hasher_finish(&draft->hasher).text, sizeof record->data);
    return error_check(draft->hash_error, problem);
}

void data_draft_close(struct data_draft *draft, const struct store *store)
{
    thread_end(draft);
    draft_close(store, &draft->file);
    pthread_cond_destroy(&draft->grown);
    pthread_mutex_destroy(&draft->mutex);
}
