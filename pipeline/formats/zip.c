#include "pipeline/formats/zip.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <zip.h>

enum { MAX_PATH_BYTES = 1024, READ_STEP = 1 << 20 };

bool zip_archive_recognise(struct span file)
{
    return file.size >= 4 && memcmp(file.data, "PK\3\4", 4) == 0;
}

struct span zip_first_extension(struct span file)
{
    enum { NAME_SIZE_AT = 26, NAME_AT = 30 };
    if (!zip_archive_recognise(file) || file.size < NAME_AT ||
        load_u16(file.data + NAME_SIZE_AT) > file.size - NAME_AT)
        return span_of("");
    struct span name = {file.data + NAME_AT, load_u16(file.data + NAME_SIZE_AT)};
    const uint8_t *dot = memrchr(name.data, '.', name.size);
    return span_from(name, dot ? (size_t)(dot - name.data) : name.size);
}

static bool fail_zip(struct failure *failure, const char *name, zip_error_t *error)
{
    int code = zip_error_code_zip(error);
    if (code == ZIP_ER_MEMORY)
        return fail_no_memory(failure);
    if (code == ZIP_ER_NOPASSWD || code == ZIP_ER_ENCRNOTSUPP || code == ZIP_ER_COMPNOTSUPP)
        return fail(failure, FAILURE_UNKNOWN_FORMAT,
                    "zip, %.80s: it is encrypted or packed in a rare way; zip it again plainly",
                    name);
    return fail(failure, FAILURE_DAMAGED, "zip, %.80s: it is damaged or cut short (%s)", name,
                zip_error_strerror(error));
}

bool zip_archive_open(struct zip_archive *archive, struct span file, uint64_t max_bytes,
                      struct failure *failure)
{
    *archive = (struct zip_archive){.max_bytes = max_bytes};
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(file.data, file.size, 0, &error);
    archive->handle = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!archive->handle) {
        zip_source_free(source);
        fail_zip(failure, "the list of files", &error);
    }
    zip_error_fini(&error);
    if (!archive->handle)
        return false;
    zip_int64_t count = zip_get_num_entries(archive->handle, 0);
    if (count > ZIP_MAX_ENTRIES) {
        zip_archive_close(archive);
        return fail(failure, FAILURE_TOO_LARGE,
                    "the zip archive has more files than the limit of %d", ZIP_MAX_ENTRIES);
    }
    archive->count = (uint32_t)count;
    return true;
}

void zip_archive_close(struct zip_archive *archive)
{
    if (archive->handle)
        zip_discard(archive->handle);
    *archive = (struct zip_archive){0};
}

static const char *file_name(const char *path)
{
    const char *name = path + strlen(path);
    while (name > path && name[-1] != '/' && name[-1] != '\\')
        name--;
    return name;
}

const char *zip_archive_name(const struct zip_archive *archive, uint32_t index)
{
    const char *path = zip_get_name(archive->handle, index, 0);
    return !path || !*file_name(path) || strncmp(file_name(path), "._", 2) == 0 ? "" : path;
}

int32_t zip_archive_find_suffix(const struct zip_archive *archive, const char *suffix)
{
    size_t size = strlen(suffix);
    for (uint32_t i = 0; i < archive->count; i++) {
        const char *path = zip_archive_name(archive, i);
        if (strlen(path) >= size && strcasecmp(path + strlen(path) - size, suffix) == 0)
            return (int32_t)i;
    }
    return -1;
}

// Joins the reference to the folder of `from`, and follows each "." and "..".
static void path_join(const char *from, const char *reference, char path[MAX_PATH_BYTES])
{
    snprintf(path, MAX_PATH_BYTES, "%.*s", (int)(file_name(from) - from), from);
    while (*reference) {
        size_t used = strlen(path);
        size_t size = strcspn(reference, "/\\");
        bool is_folder = reference[size];
        if (size == 2 && strncmp(reference, "..", 2) == 0) {
            path[used ? used - 1 : 0] = 0;
            path[file_name(path) - path] = 0;
        } else if (size > 1 || (size && *reference != '.')) {
            snprintf(path + used, MAX_PATH_BYTES - used, "%.*s%s", (int)size, reference,
                     is_folder ? "/" : "");
        }
        reference += size + is_folder;
    }
}

int32_t zip_archive_resolve(const struct zip_archive *archive, const char *from,
                            const char *reference)
{
    char wanted[MAX_PATH_BYTES];
    path_join(from, reference, wanted);
    int32_t best = -1;
    int best_likeness = 0;
    for (uint32_t i = 0; i < archive->count; i++) {
        const char *path = zip_archive_name(archive, i);
        int likeness = (strcasecmp(file_name(path), file_name(reference)) == 0) +
                       (strcasecmp(path, wanted) == 0) + (strcmp(path, wanted) == 0);
        if (*path && likeness > best_likeness) {
            best = (int32_t)i;
            best_likeness = likeness;
        }
    }
    return best;
}

// The size that the archive states is not trusted: memory grows only as data arrives.
static bool entry_unpack(struct zip_archive *archive, zip_file_t *entry, const char *name,
                         struct bytes *out, struct failure *failure)
{
    for (;;) {
        if (!bytes_reserve(out, READ_STEP))
            return fail_no_memory(failure);
        zip_int64_t size = zip_fread(entry, out->data + out->size, READ_STEP);
        if (size < 0)
            return fail_zip(failure, name, zip_file_get_error(entry));
        if (!size)
            break;
        out->size += (size_t)size;
        archive->unpacked_bytes += (uint64_t)size;
        if (archive->unpacked_bytes > archive->max_bytes)
            return fail(failure, FAILURE_TOO_LARGE,
                        "the zip archive unpacks to more bytes than the limit of %" PRIu64,
                        archive->max_bytes);
    }
    out->data[out->size++] = 0;
    bytes_shrink(out);
    out->size--;
    return true;
}

bool zip_archive_read(struct zip_archive *archive, uint32_t index, struct bytes *out,
                      struct failure *failure)
{
    *out = (struct bytes){0};
    const char *name = zip_archive_name(archive, index);
    zip_file_t *entry = zip_fopen_index(archive->handle, index, 0);
    if (!entry)
        return fail_zip(failure, name, zip_get_error(archive->handle));
    bool ok = entry_unpack(archive, entry, name, out, failure);
    zip_fclose(entry);
    if (!ok)
        bytes_clear(out);
    return ok;
}
