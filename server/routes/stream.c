// GET /v1/stream: the opening handshake of RFC 6455, section 4.2.
#include "server/routes/components.h"
#include "server/routes/table.h"
#include "server/stream/member.h"

#include <inttypes.h>
#include <nettle/base64.h>
#include <nettle/sha1.h>
#include <string.h>

enum { KEY_LENGTH = 24, ACCEPT_LENGTH = BASE64_ENCODE_RAW_LENGTH(SHA1_DIGEST_SIZE) };

static bool list_has(const char *list, const char *token)
{
    while (list && *list) {
        size_t length = strcspn(list, ", \t");
        if (length == strlen(token) && strncasecmp(list, token, length) == 0)
            return true;
        list += length ? length : 1;
    }
    return false;
}

// Sixteen bytes in base64.
static bool key_is_valid(const char *key)
{
    static const char alphabet[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    return key && strspn(key, alphabet) == KEY_LENGTH - 2 &&
           strncmp(key + KEY_LENGTH - 2, "==", 2) == 0 &&
           !key[KEY_LENGTH + strspn(key + KEY_LENGTH, " \t")];
}

static void key_answer(const char *key, char accept[ACCEPT_LENGTH + 1])
{
    static const char guid[] = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    struct sha1_ctx hash;
    uint8_t digest[SHA1_DIGEST_SIZE];
    sha1_init(&hash);
    sha1_update(&hash, KEY_LENGTH, (const uint8_t *)key);
    sha1_update(&hash, sizeof guid - 1, (const uint8_t *)guid);
    sha1_digest(&hash, sizeof digest, digest);
    base64_encode_raw(accept, sizeof digest, digest);
    accept[ACCEPT_LENGTH] = '\0';
}

static void upgrade_take(void *context, struct MHD_Connection *connection, void *slot,
                         const char *early, size_t early_size, MHD_socket fd,
                         struct MHD_UpgradeResponseHandle *handle)
{
    (void)connection;
    (void)slot;
    struct request *request = context;
    member_open(&components_of(request)->streams, request->id,
                &(struct upgrade){fd, handle, {(const uint8_t *)early, early_size}});
}

bool stream_handle(struct request *request)
{
    struct problem *problem = &request->problem;
    const struct components *parts = components_of(request);
    const char *key = request_header(request, "Sec-WebSocket-Key");
    if (!stream_query_parse(request->query, request->id, problem))
        return false;
    // Only a GET of HTTP/1.1 can open a WebSocket (RFC 6455, section 4.1).
    if (request->is_head || !request->takes_interim ||
        !list_has(request_header(request, "Upgrade"), "websocket") ||
        !list_has(request_header(request, "Connection"), "upgrade"))
        return problem_set(problem, PROBLEM_UPGRADE_REQUIRED,
                           "/v1/stream is a WebSocket: connect with a WebSocket client, and let "
                           "any proxy pass the Upgrade and Connection headers");
    if (!list_has(request_header(request, "Sec-WebSocket-Version"), "13"))
        return problem_set(problem, PROBLEM_UPGRADE_REQUIRED, "Sec-WebSocket-Version must be 13");
    if (!key_is_valid(key))
        return problem_set(problem, PROBLEM_INVALID_VALUE,
                           "Sec-WebSocket-Key must be 16 bytes in base64");
    if (parts->streams.counters.open >= parts->services.limits.streams)
        return problem_set(problem, PROBLEM_QUEUE_FULL,
                           "%" PRIu64 " streams are open, which is the limit \"streams\"; try "
                           "again shortly",
                           parts->streams.counters.open);
    char accept[ACCEPT_LENGTH + 1];
    key_answer(key, accept);
    return reply_response(request, MHD_HTTP_SWITCHING_PROTOCOLS,
                          MHD_create_response_for_upgrade(upgrade_take, request)) &&
           reply_header(request, "Upgrade", "websocket") &&
           reply_header(request, "Sec-WebSocket-Accept", accept);
}
