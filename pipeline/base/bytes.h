// Bytes in memory, and streams of them.
#ifndef GROOMD_PIPELINE_BASE_BYTES_H
#define GROOMD_PIPELINE_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Arrays are written to files as they lie in memory.
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "groomd needs a little-endian machine");

// Borrowed bytes.
struct span {
    const uint8_t *data;
    size_t size;
};

// Owned bytes that can grow. Zeroed is empty. `data` comes from malloc.
struct bytes {
    uint8_t *data;
    size_t size, capacity;
};

// Both return false when memory runs out, and then change nothing.
bool bytes_reserve(struct bytes *bytes, size_t extra);
bool bytes_append(struct bytes *bytes, const void *data, size_t size);
void bytes_clear(struct bytes *bytes);
// Gives back spare capacity.
void bytes_shrink(struct bytes *bytes);
// Hands the data over to the caller, who frees it, and leaves `bytes` empty.
void *bytes_take(struct bytes *bytes);

static inline struct span bytes_span(const struct bytes *bytes)
{
    return (struct span){bytes->data, bytes->size};
}

// The text without its zero byte.
struct span span_of(const char *text);

// `offset` is at most the span's size.
static inline struct span span_from(struct span span, size_t offset)
{
    return (struct span){span.data + offset, span.size - offset};
}

// Both ignore the case of letters.
bool span_starts_with(struct span span, const char *prefix);
bool span_is(struct span span, const char *word);

// These heed it.
bool span_equals(struct span span, const char *text);
bool spans_equal(struct span a, struct span b);
bool span_contains(struct span span, const char *text);

// Little-endian, at any alignment.
static inline uint16_t load_u16(const uint8_t *at)
{
    return (uint16_t)(at[0] | at[1] << 8);
}

static inline uint32_t load_u32(const uint8_t *at)
{
    return load_u16(at) | (uint32_t)load_u16(at + 2) << 16;
}

static inline float load_f32(const uint8_t *at)
{
    union {
        uint32_t bits;
        float value;
    } number = {load_u32(at)};
    return number.value;
}

// Each call moves all `size` bytes, or returns false.
struct byte_writer {
    bool (*write)(void *context, const void *data, size_t size);
    void *context;
};
struct byte_reader {
    bool (*read)(void *context, void *data, size_t size);
    void *context;
};

// The argument must outlive the stream.
struct byte_writer byte_writer_to_bytes(struct bytes *bytes);
struct byte_writer byte_writer_to_fd(int *fd);
struct byte_reader byte_reader_from_span(struct span *rest);

#endif
