#include "server/access/tokens.h"

#include "pipeline/formats/text.h"

#include <errno.h>
#include <nettle/memops.h>
#include <stdlib.h>
#include <string.h>

// A signed URL lets its holder try tokens at leisure, so a short one is no secret.
enum { MIN_LENGTH = 16, MAX_LENGTH = 256, MAX_TOKENS = 256, MAX_FILE_BYTES = 1 << 20 };

static void text_hash(const char *text, size_t length, uint8_t hash[SHA256_DIGEST_SIZE])
{
    struct sha256_ctx state;
    sha256_init(&state);
    sha256_update(&state, length, (const uint8_t *)text);
    sha256_digest(&state, SHA256_DIGEST_SIZE, hash);
}

const struct token *tokens_find(const struct tokens *tokens, const char *text, size_t length)
{
    uint8_t hash[SHA256_DIGEST_SIZE];
    text_hash(text, length, hash);
    const struct token *found = NULL;
    for (size_t i = 0; i < tokens->count; i++) {
        if (memeql_sec(hash, tokens->items[i].hash, sizeof hash))
            found = &tokens->items[i];
    }
    return found;
}

// Returns what is wrong with the line, or NULL.
static const char *line_read(struct tokens *tokens, char *line)
{
    char *rest;
    const char *text = strtok_r(line, " \t", &rest);
    if (!text || text[0] == '#')
        return NULL;
    const char *right = strtok_r(NULL, " \t", &rest);
    if (!right || right[0] == '#')
        right = NULL;
    const char *extra = right ? strtok_r(NULL, " \t", &rest) : NULL;
    bool writes = !right || strcasecmp(right, "read-write") == 0;
    if ((!writes && strcasecmp(right, "read-only") != 0) || (extra && extra[0] != '#'))
        return "a token may be followed by read-only or read-write, and by a # comment";

    size_t length = 0;
    while (text[length] >= '!' && text[length] <= '~')
        length++;
    if (text[length] || length < MIN_LENGTH || length > MAX_LENGTH)
        return "a token has 16 to 256 printable ASCII characters; openssl rand -hex 32 makes one";
    if (tokens_find(tokens, text, length))
        return "this token is on an earlier line too";
    if (tokens->count == MAX_TOKENS)
        return "a file holds at most 256 tokens";
    struct token *token = &tokens->items[tokens->count++];
    token->writes = writes;
    text_hash(text, length, token->hash);
    hmac_sha256_set_key(&token->signer, length, (const uint8_t *)text);
    return NULL;
}

static bool file_decode(const char *path, struct bytes *text, struct problem *problem)
{
    uint8_t *data = malloc(MAX_FILE_BYTES + 1);
    if (!data)
        return problem_no_memory(problem);
    FILE *file = fopen(path, "rbe");
    size_t size = file ? fread(data, 1, MAX_FILE_BYTES + 1, file) : 0;
    struct failure failure;
    const char *fault = !file || ferror(file)   ? strerror(errno)
                        : size > MAX_FILE_BYTES ? "it is longer than 1 MB"
                        : !text_decode_leniently((struct span){data, size}, text, &failure)
                            ? failure.message
                            : NULL;
    if (file)
        fclose(file);
    free(data);
    if (fault)
        problem_set(problem, PROBLEM_INVALID_VALUE, "cannot read --token-file %s: %s", path, fault);
    return !fault;
}

static bool lines_read(struct tokens *tokens, char *text, const char *path, struct problem *problem)
{
    for (size_t number = 1; text; number++) {
        const char *fault = line_read(tokens, strsep(&text, "\n"));
        if (fault)
            return problem_set(problem, PROBLEM_INVALID_VALUE, "%s, line %zu: %s", path, number,
                               fault);
    }
    return tokens->count ||
           problem_set(problem, PROBLEM_INVALID_VALUE,
                       "--token-file %s holds no token; openssl rand -hex 32 makes one", path);
}

bool tokens_read(struct tokens *tokens, const char *path, struct problem *problem)
{
    struct bytes text = {0};
    struct tokens fresh = {.items = calloc(MAX_TOKENS, sizeof *fresh.items)};
    bool ok = (fresh.items || problem_no_memory(problem)) && file_decode(path, &text, problem) &&
              lines_read(&fresh, (char *)text.data, path, problem);
    bytes_clear(&text);
    tokens_clear(ok ? tokens : &fresh);
    if (ok)
        *tokens = fresh;
    return ok;
}

void tokens_clear(struct tokens *tokens)
{
    free(tokens->items);
    *tokens = (struct tokens){0};
}
