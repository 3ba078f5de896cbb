// The first 128 bits of SHA-256, in hexadecimal.
#ifndef GROOMD_SERVER_BASE_DIGEST_H
#define GROOMD_SERVER_BASE_DIGEST_H

#include <jansson.h>
#include <nettle/sha2.h>
#include <stdbool.h>

enum { DIGEST_LENGTH = 32 };

struct digest {
    char text[DIGEST_LENGTH + 1];
};

struct hasher {
    struct sha256_ctx state;
};

struct hasher hasher_start(void);
void hasher_add(struct hasher *hasher, const void *data, size_t size);
// Hashes the NUL too, so that "a" and "bc" differ from "ab" and "c".
void hasher_add_text(struct hasher *hasher, const char *text);
// The order of an object's members does not matter. False when memory runs out, or for NULL.
bool hasher_add_json(struct hasher *hasher, const json_t *json);
struct digest hasher_finish(struct hasher *hasher);

// Hashes the running executable and the versions of the picture encoders that it has loaded.
bool digest_of_build(struct digest *out);

#endif
