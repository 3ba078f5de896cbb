// The token file: on each line a token, and then "read-only", "read-write" or nothing.
#ifndef GROOMD_SERVER_ACCESS_TOKENS_H
#define GROOMD_SERVER_ACCESS_TOKENS_H

#include "protocol/problem.h"

#include <nettle/hmac.h>

// Holds only what is derived from the secret.
struct token {
    uint8_t hash[SHA256_DIGEST_SIZE];
    struct hmac_sha256_ctx signer;
    bool writes;
};

struct tokens {
    struct token *items;
    size_t count; // 0 when there is no token file
};

// Replaces `tokens`, or leaves them as they are. No message quotes the file.
bool tokens_read(struct tokens *tokens, const char *path, struct problem *problem);
void tokens_clear(struct tokens *tokens);

// Or NULL. The time that it takes does not depend on how much of a token was guessed.
const struct token *tokens_find(const struct tokens *tokens, const char *text, size_t length);

#endif
