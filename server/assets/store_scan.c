// Reads the store's folders, to list the assets and to remove files that no record uses.
#include "server/assets/store_files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static DIR *folder_read(int folder)
{
    int fd = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *entries = fd < 0 ? NULL : fdopendir(fd);
    if (!entries && fd >= 0)
        close(fd);
    return entries;
}

struct listed {
    char id[ID_BYTES], hash[RECORD_HASH_BYTES];
};

// Appends an id for each record, or with `data` a struct listed for each record and data file.
static bool folder_list(int folder, bool data, struct bytes *out, struct problem *problem)
{
    DIR *entries = folder_read(folder);
    if (!entries)
        return store_fail(problem, "list a folder");
    bool ok = true;
    for (struct dirent *entry; ok && (errno = 0, entry = readdir(entries));) {
        struct listed file = {{0}, {0}};
        if (file_name_parse(entry->d_name, file.id, file.hash) && (data || !file.hash[0]))
            ok = bytes_append(out, &file, data ? sizeof file : sizeof file.id) ||
                 problem_no_memory(problem);
    }
    ok = ok && (errno == 0 || store_fail(problem, "list a folder"));
    closedir(entries);
    return ok;
}

bool store_change_time(const struct store *store, enum collection collection, struct timespec *time,
                       struct problem *problem)
{
    // Opening the folder anew makes NFS ask its server. No program can set a ctime back.
    int fd = openat(store->collections[collection], ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct stat status = {0};
    bool ok = (fd >= 0 && fstat(fd, &status) == 0) || store_fail(problem, "list a folder");
    if (fd >= 0)
        close(fd);
    *time = status.st_ctim;
    return ok;
}

bool store_list(const struct store *store, enum collection collection, struct bytes *ids,
                struct problem *problem)
{
    return folder_list(store->collections[collection], false, ids, problem);
}

static int listed_compare(const void *left, const void *right)
{
    const struct listed *a = left, *b = right;
    int order = strcmp(a->id, b->id);
    return order ? order : strcmp(a->hash, b->hash);
}

void store_sweep_data(const struct store *store, enum collection collection)
{
    struct bytes list = {0};
    struct problem problem;
    bool listed = folder_list(store->collections[collection], true, &list, &problem);
    const struct listed *files = (const struct listed *)list.data;
    size_t count = listed ? list.size / sizeof *files : 0;
    if (count)
        qsort(list.data, count, sizeof *files, listed_compare);

    for (size_t first = 0, end = 0; first < count; first = end) {
        const char *id = files[first].id;
        while (end < count && strcmp(files[end].id, id) == 0)
            end++;
        // A record and one data file is the usual case, and needs no reading.
        if (!files[first].hash[0] && end - first <= 2)
            continue;
        struct record record;
        bool found = store_read_record(store, collection, id, &record, &problem);
        if (!found && problem.code != PROBLEM_UNKNOWN_ASSET)
            continue;
        for (size_t i = first; i < end; i++) {
            if (files[i].hash[0] && (!found || strcmp(files[i].hash, record.data) != 0))
                unlinkat(store->collections[collection], data_name(id, files[i].hash).text, 0);
        }
    }
    bytes_clear(&list);
}

static void drafts_sweep(const struct store *store)
{
    DIR *entries = folder_read(store->temporary);
    if (!entries)
        return;
    for (struct dirent *entry; (entry = readdir(entries));) {
        const char *name = entry->d_name;
        if (strspn(name, "0123456789abcdef") != 16 || strcmp(name + 16, ".draft") != 0)
            continue;
        int fd = openat(store->temporary, name, O_RDWR | O_CLOEXEC);
        if (fd < 0)
            continue;
        if (flock(fd, LOCK_EX | LOCK_NB) == 0)
            unlinkat(store->temporary, name, 0);
        close(fd);
    }
    closedir(entries);
}

void store_sweep(const struct store *store)
{
    drafts_sweep(store);
    struct problem problem;
    int lock = store_lock_until(store, store->cancels.sweep, &problem);
    if (lock < 0)
        return;
    for (int i = 0; i < COLLECTION_COUNT; i++)
        store_sweep_data(store, i);
    close(lock);
}
