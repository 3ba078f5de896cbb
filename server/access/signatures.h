// Signed URLs. A signature is HMAC-SHA-256, keyed by a token, of these with a NUL after each: the
// time of expiry, the path, and each parameter's name and value in the order of the names. With
// "*" for the path and no parameters it stands for every URL that can be signed.
#ifndef GROOMD_SERVER_ACCESS_SIGNATURES_H
#define GROOMD_SERVER_ACCESS_SIGNATURES_H

#include "server/access/tokens.h"

enum { SIGNATURE_LENGTH = 2 * SHA256_DIGEST_SIZE, SIGNATURE_MAX_PARAMETERS = 32 };

struct signed_url {
    const char *expires; // Unix time, in decimal
    const char *path;    // unescaped, as is the query
    json_t *query;       // up to SIGNATURE_MAX_PARAMETERS strings, or NULL
};

void signature_make(const struct token *token, const struct signed_url *url,
                    char signature[SIGNATURE_LENGTH + 1]);

// Whether some token signed this URL, or all of them, and the time has not passed.
bool signature_check(const struct tokens *tokens, const struct signed_url *url,
                     const char *signature, struct problem *problem);

#endif
