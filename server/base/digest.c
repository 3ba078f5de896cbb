#include "server/base/digest.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <webp/encode.h>
#include <zlib.h>

struct hasher hasher_start(void)
{
    struct hasher hasher;
    sha256_init(&hasher.state);
    return hasher;
}

void hasher_add(struct hasher *hasher, const void *data, size_t size)
{
    if (size)
        sha256_update(&hasher->state, size, data);
}

void hasher_add_text(struct hasher *hasher, const char *text)
{
    hasher_add(hasher, text, strlen(text) + 1);
}

static int piece_add(const char *text, size_t size, void *data)
{
    hasher_add(data, text, size);
    return 0;
}

bool hasher_add_json(struct hasher *hasher, const json_t *json)
{
    return json && json_dump_callback(json, piece_add, hasher, JSON_COMPACT | JSON_SORT_KEYS) == 0;
}

struct digest hasher_finish(struct hasher *hasher)
{
    uint8_t bytes[DIGEST_LENGTH / 2];
    sha256_digest(&hasher->state, sizeof bytes, bytes);
    struct digest digest = {{0}};
    for (size_t i = 0; i < DIGEST_LENGTH; i++)
        digest.text[i] = "0123456789abcdef"[bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
    return digest;
}

bool digest_of_build(struct digest *out)
{
    int fd = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    struct hasher hasher = hasher_start();
    char buffer[65536];
    ssize_t size;
    while ((size = TEMP_FAILURE_RETRY(read(fd, buffer, sizeof buffer))) > 0)
        hasher_add(&hasher, buffer, size);
    close(fd);

    int webp = WebPGetEncoderVersion();
    hasher_add(&hasher, &webp, sizeof webp);
    hasher_add_text(&hasher, zlibVersion());
    *out = hasher_finish(&hasher);
    return size == 0;
}
