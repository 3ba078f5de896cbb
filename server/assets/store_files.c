#include "server/assets/store_files.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOCK_POLL_MICROSECONDS = 2000 };

bool store_fail(struct problem *problem, const char *action)
{
    int error = errno;
    char buffer[128];
    bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
    return problem_set(problem, full ? PROBLEM_STORE_FULL : PROBLEM_STORE_FAILED,
                       "the store cannot %s: %s%s", action,
                       strerror_r(error, buffer, sizeof buffer),
                       full ? "; delete assets or give it more room" : "");
}

// A capital letter becomes a plus and the small one, for file systems that ignore case.
static struct file_name name_make(const char *id, const char *separator, const char *hash,
                                  const char *suffix)
{
    struct file_name name;
    size_t length = 0;
    for (; *id; id++) {
        if (isupper((unsigned char)*id))
            name.text[length++] = '+';
        name.text[length++] = (char)tolower((unsigned char)*id);
    }
    snprintf(name.text + length, sizeof name.text - length, "%s%s%s", separator, hash, suffix);
    return name;
}

struct file_name record_name(const char *id)
{
    return name_make(id, "", "", ".record");
}

struct file_name data_name(const char *id, const char *hash)
{
    return name_make(id, "@", hash, ".data");
}

bool file_name_parse(const char *name, char id[ID_BYTES], char hash[RECORD_HASH_BYTES])
{
    const char *at = strchr(name, '@'), *end = at ? at : strrchr(name, '.');
    size_t length = 0;
    for (const char *c = name; end && c < end && length < ID_BYTES - 1; c++)
        id[length++] = *c == '+' ? (char)toupper((unsigned char)*++c) : *c;
    id[length] = '\0';
    snprintf(hash, RECORD_HASH_BYTES, "%s", at ? at + 1 : "");
    return id_is_valid(id) && !id_is_builtin(id) &&
           strcmp(name, at ? data_name(id, hash).text : record_name(id).text) == 0;
}

// Returns the open folder, or -1.
static int folder_make(int parent, const char *name)
{
    int flags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;
    if (mkdirat(parent, name, 0777) != 0 && errno != EEXIST)
        return -1;
    int fd = openat(parent, name, flags);
    int above = fd < 0 ? -1 : openat(fd, "..", flags);
    // A parent that we may not read cannot be synced, and was not made by us.
    bool synced = above < 0 || fsync(above) == 0 || errno != EIO;
    if (above >= 0)
        close(above);
    if (synced)
        return fd;
    close(fd);
    errno = EIO;
    return -1;
}

static int path_make(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        int fd = access(path, F_OK) == 0 ? -1 : folder_make(AT_FDCWD, path);
        if (fd >= 0)
            close(fd);
        *slash = '/';
    }
    return folder_make(AT_FDCWD, path);
}

static bool path_choose(const char *given, char path[PATH_MAX], struct problem *problem)
{
    const char *data = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
    int length = 0;
    if (given)
        length = snprintf(path, PATH_MAX, "%s", given);
    else if (data && data[0] == '/')
        length = snprintf(path, PATH_MAX, "%s/groomd", data);
    else if (home && home[0])
        length = snprintf(path, PATH_MAX, "%s/.local/share/groomd", home);
    if (length > 0 && length < PATH_MAX)
        return true;
    problem_set(problem, PROBLEM_STORE_FAILED,
                "there is no folder for the store; name one with --store");
    return false;
}

struct store *store_open(const char *path, struct problem *problem)
{
    char chosen[PATH_MAX];
    if (!path_choose(path, chosen, problem))
        return NULL;
    struct store *store = malloc(sizeof *store);
    if (!store) {
        problem_no_memory(problem);
        return NULL;
    }
    *store =
        (struct store){.root = path_make(chosen), .temporary = -1, .collections = {-1, -1, -1}};
    bool ok = store->root >= 0 && (store->temporary = folder_make(store->root, "tmp")) >= 0;
    for (int i = 0; ok && i < COLLECTION_COUNT; i++) {
        store->collections[i] = folder_make(store->root, collection_name(i));
        ok = store->collections[i] >= 0 && faccessat(store->collections[i], ".", W_OK, 0) == 0;
    }
    int lock = ok ? openat(store->root, "lock", O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
    if (lock >= 0) {
        close(lock);
        return store;
    }
    problem_set(problem, PROBLEM_STORE_FAILED,
                "cannot write to the store %s: %s; name a writable folder with --store", chosen,
                strerror(errno));
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    for (int i = 0; i < COLLECTION_COUNT; i++) {
        if (store->collections[i] >= 0)
            close(store->collections[i]);
    }
    if (store->temporary >= 0)
        close(store->temporary);
    if (store->root >= 0)
        close(store->root);
    free(store);
}

void store_set_cancels(struct store *store, struct store_cancels cancels)
{
    store->cancels = cancels;
}

// It polls, because nothing but a signal ends a blocking flock.
static bool lock_await(int fd, const atomic_bool *cancel, struct problem *problem)
{
    while (TEMP_FAILURE_RETRY(flock(fd, LOCK_EX | LOCK_NB)) != 0) {
        if (errno != EWOULDBLOCK)
            return store_fail(problem, "take its lock");
        usleep(LOCK_POLL_MICROSECONDS);
        if (cancel && *cancel)
            return problem_set(problem, PROBLEM_SHUTTING_DOWN,
                               "the server is shutting down while the store is locked; try again");
    }
    return true;
}

int store_lock_until(const struct store *store, const atomic_bool *cancel, struct problem *problem)
{
    int fd = openat(store->root, "lock", O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (fd < 0) {
        store_fail(problem, "take its lock");
        return -1;
    }
    if (lock_await(fd, cancel, problem))
        return fd;
    close(fd);
    return -1;
}

int store_lock(const struct store *store, struct problem *problem)
{
    return store_lock_until(store, store->cancels.others, problem);
}

bool draft_create(const struct store *store, struct draft *draft, struct problem *problem)
{
    for (;;) {
        *draft = (struct draft){.fd = -1};
        uint64_t number;
        if (TEMP_FAILURE_RETRY(getrandom(&number, sizeof number, 0)) != sizeof number)
            return store_fail(problem, "name a file");
        snprintf(draft->name, sizeof draft->name, "%016" PRIx64 ".draft", number);
        draft->fd =
            openat(store->temporary, draft->name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        struct stat status;
        if (draft->fd < 0 || TEMP_FAILURE_RETRY(flock(draft->fd, LOCK_EX)) != 0 ||
            fstat(draft->fd, &status) != 0) {
            store_fail(problem, "create a file");
            draft_close(store, draft);
            return false;
        }
        if (status.st_nlink > 0)
            return true;
        close(draft->fd); // a sweep came before the lock
    }
}

bool draft_publish(const struct store *store, struct draft *draft, int folder, const char *name,
                   struct problem *problem)
{
    if (renameat(store->temporary, draft->name, folder, name) != 0)
        return store_fail(problem, "rename a file");
    draft->name[0] = '\0';
    return fsync(folder) == 0 || store_fail(problem, "sync a folder");
}

void draft_close(const struct store *store, struct draft *draft)
{
    if (draft->fd < 0)
        return;
    if (draft->name[0])
        unlinkat(store->temporary, draft->name, 0);
    flock(draft->fd, LOCK_UN); // a mapping of the file would keep the lock
    close(draft->fd);
    draft->fd = -1;
}

int store_spool(const struct store *store, struct problem *problem)
{
    struct draft draft;
    if (draft_create(store, &draft, problem))
        unlinkat(store->temporary, draft.name, 0);
    return draft.fd;
}
