// Bytes in memory, and streams of them.
#ifndef GROOMD_PIPELINE_FORMATS_BYTES_H
#define GROOMD_PIPELINE_FORMATS_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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
