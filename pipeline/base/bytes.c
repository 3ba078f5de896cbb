#include "pipeline/base/bytes.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool bytes_reserve(struct bytes *bytes, size_t extra)
{
    if (bytes->data && extra <= bytes->capacity - bytes->size)
        return true;
    if (extra > SIZE_MAX / 2 - bytes->size)
        return false;
    size_t capacity = bytes->capacity + bytes->capacity / 2 + 64;
    if (capacity < bytes->size + extra)
        capacity = bytes->size + extra;
    uint8_t *data = realloc(bytes->data, capacity);
    if (!data)
        return false;
    bytes->data = data;
    bytes->capacity = capacity;
    return true;
}

bool bytes_append(struct bytes *bytes, const void *data, size_t size)
{
    if (!size)
        return true;
    if (!bytes_reserve(bytes, size))
        return false;
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
    return true;
}

void bytes_clear(struct bytes *bytes)
{
    free(bytes->data);
    *bytes = (struct bytes){0};
}

void bytes_shrink(struct bytes *bytes)
{
    uint8_t *data = bytes->size ? realloc(bytes->data, bytes->size) : NULL;
    if (data)
        *bytes = (struct bytes){data, bytes->size, bytes->size};
}

void *bytes_take(struct bytes *bytes)
{
    bytes_shrink(bytes);
    void *data = bytes->data;
    *bytes = (struct bytes){0};
    return data;
}

bool span_starts_with(struct span span, const char *prefix)
{
    size_t length = strlen(prefix);
    if (span.size < length)
        return false;
    for (size_t i = 0; i < length; i++)
        if (tolower(span.data[i]) != tolower((uint8_t)prefix[i]))
            return false;
    return true;
}

bool span_is(struct span span, const char *word)
{
    return span.size == strlen(word) && span_starts_with(span, word);
}

bool spans_equal(struct span a, struct span b)
{
    return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

struct span span_of(const char *text)
{
    return (struct span){(const uint8_t *)text, strlen(text)};
}

bool span_equals(struct span span, const char *text)
{
    return spans_equal(span, span_of(text));
}

bool span_contains(struct span span, const char *text)
{
    return span.size && memmem(span.data, span.size, text, strlen(text));
}

static bool write_to_bytes(void *context, const void *data, size_t size)
{
    return bytes_append(context, data, size);
}

struct byte_writer byte_writer_to_bytes(struct bytes *bytes)
{
    return (struct byte_writer){write_to_bytes, bytes};
}

static bool write_to_fd(void *context, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(*(int *)context, (const uint8_t *)data + done, size - done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return false;
    }
    return true;
}

struct byte_writer byte_writer_to_fd(int *fd)
{
    return (struct byte_writer){write_to_fd, fd};
}

static bool read_from_span(void *context, void *data, size_t size)
{
    struct span *rest = context;
    if (size > rest->size)
        return false;
    if (size) {
        memcpy(data, rest->data, size);
        *rest = (struct span){rest->data + size, rest->size - size};
    }
    return true;
}

struct byte_reader byte_reader_from_span(struct span *rest)
{
    return (struct byte_reader){read_from_span, rest};
}
