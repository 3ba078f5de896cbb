#include "server/access/signatures.h"

#include <nettle/base16.h>
#include <nettle/memops.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void text_add(struct hmac_sha256_ctx *signer, const char *text)
{
    hmac_sha256_update(signer, strlen(text) + 1, (const uint8_t *)text);
}

static int name_compare(const void *one, const void *other)
{
    return strcmp(*(const char *const *)one, *(const char *const *)other);
}

void signature_make(const struct token *token, const struct signed_url *url,
                    char signature[SIGNATURE_LENGTH + 1])
{
    const char *names[SIGNATURE_MAX_PARAMETERS];
    size_t count = 0;
    for (void *at = json_object_iter(url->query); at && count < SIGNATURE_MAX_PARAMETERS;
         at = json_object_iter_next(url->query, at))
        names[count++] = json_object_iter_key(at);
    qsort(names, count, sizeof *names, name_compare);

    struct hmac_sha256_ctx signer = token->signer;
    text_add(&signer, url->expires);
    text_add(&signer, url->path);
    for (size_t i = 0; i < count; i++) {
        text_add(&signer, names[i]);
        text_add(&signer, json_string_value(json_object_get(url->query, names[i])));
    }
    uint8_t digest[SHA256_DIGEST_SIZE];
    hmac_sha256_digest(&signer, sizeof digest, digest);
    base16_encode_update(signature, sizeof digest, digest);
    signature[SIGNATURE_LENGTH] = '\0';
}

static bool is_signed(const struct tokens *tokens, const struct signed_url *url,
                      const char *signature)
{
    bool found = false;
    for (size_t i = 0; i < tokens->count; i++) {
        char expected[SIGNATURE_LENGTH + 1];
        signature_make(&tokens->items[i], url, expected);
        found |= memeql_sec(expected, signature, SIGNATURE_LENGTH) != 0;
    }
    return found;
}

bool signature_check(const struct tokens *tokens, const struct signed_url *url,
                     const char *signature, struct problem *problem)
{
    struct signed_url every = {.expires = url->expires, .path = "*"};
    if (strlen(signature) != SIGNATURE_LENGTH ||
        json_object_size(url->query) > SIGNATURE_MAX_PARAMETERS ||
        !(is_signed(tokens, url, signature) || is_signed(tokens, &every, signature)))
        return problem_set(problem, PROBLEM_UNAUTHORIZED,
                           "the signature is not that of this URL, or its token was withdrawn");
    return strtoll(url->expires, NULL, 10) > time(NULL) ||
           problem_set(problem, PROBLEM_SIGNATURE_EXPIRED,
                       "the URL has expired; POST /v1/sign gives a new one");
}
