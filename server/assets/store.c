// An asset is a small record that names a data file. A writer publishes the data first and the
// record last, each by a rename, so readers need no lock and a crash leaves the old or the new.
#include "server/assets/data_draft.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define RECORD_MAGIC "groomd-record "
#define RECORD_PREFIX RECORD_MAGIC "1 " // then the hash of all that follows this line

enum { RECORD_MAX_BYTES = 1 << 20, RECORD_HEADER_BYTES = sizeof RECORD_PREFIX + DIGEST_LENGTH };

_Static_assert(RECORD_HASH_BYTES == DIGEST_LENGTH + 1, "a record holds digests");

static bool unknown_fail(enum collection collection, const char *id, struct problem *problem)
{
    return problem_set(problem, PROBLEM_UNKNOWN_ASSET,
                       "there is no %s \"%s\"; GET /v1/%s lists them", collection_noun(collection),
                       id, collection_name(collection));
}

static bool damage_fail(enum collection collection, const char *id, const char *cause,
                        struct problem *problem)
{
    return problem_set(problem, PROBLEM_STORED_ASSET_DAMAGED,
                       "the stored %s \"%s\" cannot be read (%s); upload it again or delete it",
                       collection_noun(collection), id, cause);
}

static bool change_fail(const struct record *record, struct problem *problem)
{
    return problem_set(problem, PROBLEM_ASSET_CHANGED,
                       "the %s \"%s\" was changed during the request; try again",
                       collection_noun(collection_of(record->kind)), record->id);
}

static struct digest digest_of(const char *text, size_t size)
{
    struct hasher hasher = hasher_start();
    hasher_add(&hasher, text, size);
    return hasher_finish(&hasher);
}

// Returns what is wrong with it, or NULL. The text ends in a NUL.
static const char *record_parse(const char *text, size_t size, struct record *record,
                                struct problem *problem)
{
    if (size < RECORD_HEADER_BYTES || strncmp(text, RECORD_MAGIC, strlen(RECORD_MAGIC)) != 0)
        return "its record has no header";
    if (strncmp(text, RECORD_PREFIX, strlen(RECORD_PREFIX)) != 0)
        return "its record is of a later version than this groomd reads";
    const char *body = text + RECORD_HEADER_BYTES;
    size -= RECORD_HEADER_BYTES;
    if (strncmp(text + strlen(RECORD_PREFIX), digest_of(body, size).text, DIGEST_LENGTH) != 0)
        return "its record fails the checksum";
    json_t *json = json_loadb(body, size, 0, NULL);
    bool ok = record_from_json(json, record, problem);
    json_decref(json);
    return ok ? NULL : problem->detail;
}

static bool file_read(int fd, struct bytes *out, struct problem *problem)
{
    for (ssize_t size = 1; size > 0 && out->size < RECORD_MAX_BYTES; out->size += size) {
        if (!bytes_reserve(out, 4096))
            return problem_no_memory(problem);
        size = TEMP_FAILURE_RETRY(read(fd, out->data + out->size, 4095));
        if (size < 0)
            return store_fail(problem, "read a record");
        out->data[out->size + size] = '\0';
    }
    return true;
}

bool store_read_record(const struct store *store, enum collection collection, const char *id,
                       struct record *record, struct problem *problem)
{
    int fd = openat(store->collections[collection], record_name(id).text, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return errno == ENOENT ? unknown_fail(collection, id, problem)
                               : store_fail(problem, "open a record");
    struct bytes text = {0};
    bool ok = file_read(fd, &text, problem);
    close(fd);
    const char *cause =
        ok ? record_parse((const char *)text.data, text.size, record, problem) : NULL;
    bytes_clear(&text);
    if (ok && !cause && (strcmp(record->id, id) != 0 || collection_of(record->kind) != collection))
        cause = "its record is another asset's";
    return cause ? damage_fail(collection, id, cause, problem) : ok;
}

// A data file, hashed as it passes.
struct data_stream {
    int fd;
    struct hasher hasher;
    uint64_t size;
};

static bool data_read(void *context, void *data, size_t size)
{
    struct data_stream *stream = context;
    for (size_t done = 0; done < size;) {
        ssize_t count = TEMP_FAILURE_RETRY(read(stream->fd, (char *)data + done, size - done));
        if (count <= 0)
            return false;
        done += count;
    }
    hasher_add(&stream->hasher, data, size);
    stream->size += size;
    return true;
}

static bool data_load(const struct store *store, const struct record *record, struct payload *out,
                      struct problem *problem)
{
    enum collection collection = collection_of(record->kind);
    struct data_stream stream = {.hasher = hasher_start()};
    stream.fd = openat(store->collections[collection], data_name(record->id, record->data).text,
                       O_RDONLY | O_CLOEXEC);
    if (stream.fd < 0)
        return errno == ENOENT
                   ? damage_fail(collection, record->id, "its data file is missing", problem)
                   : store_fail(problem, "open a data file");
    struct failure failure = {0};
    // In memory a payload is a little larger than in its file.
    bool ok = payload_read_without_texels((struct byte_reader){data_read, &stream},
                                          2 * record->data_bytes + (1 << 20), out, &failure) &&
              payload_attach_texels(out, stream.fd, &failure);
    close(stream.fd);
    if (!ok) {
        payload_clear(out);
        return failure.kind == FAILURE_NO_MEMORY
                   ? problem_no_memory(problem)
                   : damage_fail(collection, record->id, failure.message, problem);
    }
    if (out->kind == record->kind && strcmp(hasher_finish(&stream.hasher).text, record->data) == 0)
        return true;
    payload_clear(out);
    return damage_fail(collection, record->id, "its data fails the checksum", problem);
}

// Whether the open record is still the one that has this name. Every write replaces the record's
// file, and an open file's inode cannot be reused.
static bool record_is_current(int folder, const char *name, int fd)
{
    struct stat opened, named;
    return fstat(fd, &opened) == 0 && fstatat(folder, name, &named, 0) == 0 &&
           opened.st_ino == named.st_ino;
}

// This takes no lock, so that no reader waits for a backup.
bool store_read_data(const struct store *store, const struct record *record, struct payload *out,
                     struct problem *problem)
{
    *out = (struct payload){0};
    if (data_load(store, record, out, problem))
        return true;
    // The data is damaged, or a writer has removed it. A writer replaces the record before it does
    // that, so data that fails again while its record stays in place is damaged.
    enum collection collection = collection_of(record->kind);
    int folder = store->collections[collection];
    struct file_name name = record_name(record->id);
    int fd = openat(folder, name.text, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return errno == ENOENT ? change_fail(record, problem)
                               : store_fail(problem, "open a record");
    struct record current = {0};
    bool same = store_read_record(store, collection, record->id, &current, problem) &&
                strcmp(current.data, record->data) == 0;
    bool ok = same && data_load(store, record, out, problem);
    if (!ok && !(same && record_is_current(folder, name.text, fd)))
        change_fail(record, problem);
    close(fd);
    return ok;
}

static bool revision_compute(struct record *record)
{
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, record->data);
    json_t *settings = record->kind == ASSET_MESH ? mesh_settings_write(&record->avatar)
                                                  : groom_settings_to_json(&record->settings);
    bool ok = record->kind == ASSET_ENVIRONMENT || hasher_add_json(&hasher, settings);
    json_decref(settings);
    memcpy(record->revision, hasher_finish(&hasher).text, sizeof record->revision);
    return ok;
}

static bool record_draft(const struct store *store, struct record *record, struct draft *draft,
                         struct problem *problem)
{
    json_t *json = revision_compute(record) ? record_to_json(record) : NULL;
    char *body = json ? json_dumps(json, JSON_TEXT_FLAGS | JSON_COMPACT) : NULL;
    json_decref(json);
    if (!body)
        return problem_no_memory(problem);
    bool ok = draft_create(store, draft, problem);
    if (ok &&
        (dprintf(draft->fd, RECORD_PREFIX "%s\n%s", digest_of(body, strlen(body)).text, body) < 0 ||
         fsync(draft->fd) != 0))
        ok = store_fail(problem, "write the record");
    free(body);
    return ok;
}

// With the lock held.
static bool drafts_commit(const struct store *store, struct store_write *write, struct draft *head,
                          struct problem *problem)
{
    const struct record *record = write->record;
    enum collection collection = collection_of(record->kind);
    int folder = store->collections[collection];
    struct record old = {0};
    bool known = store_read_record(store, collection, record->id, &old, problem);
    write->replaced = known || problem->code != PROBLEM_UNKNOWN_ASSET;
    if (write->base_revision && (!known || strcmp(old.revision, write->base_revision) != 0))
        return change_fail(record, problem);
    if (!precondition_check(write->precondition, write->replaced ? old.revision : NULL, problem))
        return false;

    bool ok = (!write->data || draft_publish(store, &write->data->file, folder,
                                             data_name(record->id, record->data).text, problem)) &&
              draft_publish(store, head, folder, record_name(record->id).text, problem);
    if (ok && known && strcmp(old.data, record->data) != 0)
        unlinkat(folder, data_name(old.id, old.data).text, 0);
    else if (ok && !known && write->replaced)
        store_sweep_data(store, collection);
    return ok;
}

bool store_write(const struct store *store, struct store_write *write, struct problem *problem)
{
    struct draft head = {.fd = -1};
    bool ok = (!write->data || data_draft_finish(write->data, write->record, problem)) &&
              record_draft(store, write->record, &head, problem);
    int lock = ok ? store_lock(store, problem) : -1;
    ok = lock >= 0 && drafts_commit(store, write, &head, problem);
    if (lock >= 0)
        close(lock);
    draft_close(store, &head);
    return ok;
}

bool store_remove(const struct store *store, enum collection collection, const char *id,
                  struct precondition precondition, struct problem *problem)
{
    int lock = store_lock(store, problem), folder = store->collections[collection];
    if (lock < 0)
        return false;
    struct record old = {0};
    bool known = store_read_record(store, collection, id, &old, problem);
    if ((known || problem->code != PROBLEM_UNKNOWN_ASSET) &&
        !precondition_check(precondition, old.revision, problem)) {
        close(lock);
        return false;
    }
    bool ok = unlinkat(folder, record_name(id).text, 0) == 0 && fsync(folder) == 0;
    if (!ok && errno == ENOENT)
        unknown_fail(collection, id, problem);
    else if (!ok)
        store_fail(problem, "remove a record");
    else if (known)
        unlinkat(folder, data_name(id, old.data).text, 0);
    else
        store_sweep_data(store, collection);
    close(lock);
    return ok;
}
