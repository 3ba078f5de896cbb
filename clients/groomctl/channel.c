#include "clients/groomctl/channel.h"

#include <nettle/base64.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

enum { CONNECT_MS = 30000, ANSWER_BYTES = 8192, KEY_BYTES = 16, MESSAGE_BYTES_MOST = 1 << 30 };

static bool socket_await(const struct channel *channel, short events)
{
    long timeout = channel->client->timeout_ms ? channel->client->timeout_ms : CONNECT_MS;
    return poll(&(struct pollfd){channel->socket, events, 0}, 1, (int)timeout) > 0;
}

static bool text_write(struct channel *channel, const char *text)
{
    for (size_t sent; *text; text += sent) {
        sent = 0;
        CURLcode code = curl_easy_send(channel->curl, text, strlen(text), &sent);
        if (code != CURLE_OK && (code != CURLE_AGAIN || !socket_await(channel, POLLOUT)))
            return false;
    }
    return true;
}

// The handshake is read a byte at a time, so as not to consume frames that follow its headers.
static bool byte_read(struct channel *channel, char *byte)
{
    size_t count = 0;
    CURLcode code;
    while ((code = curl_easy_recv(channel->curl, byte, 1, &count)) == CURLE_AGAIN &&
           socket_await(channel, POLLIN)) {
    }
    return code == CURLE_OK && count == 1;
}

static char *request_build(const struct channel *channel, const char *room)
{
    const struct client *client = channel->client;
    const char *host = strstr(client->base_url, "://") + 3, *path = host + strcspn(host, "/");
    const char *user_end = memrchr(host, '@', path - host);
    host = user_end ? user_end + 1 : host;
    uint8_t nonce[KEY_BYTES];
    char key[BASE64_ENCODE_RAW_LENGTH(KEY_BYTES) + 1] = "", *text = NULL;
    char *name = curl_easy_escape(channel->curl, room ? room : "", 0);
    if (name && getrandom(nonce, sizeof nonce, 0) == sizeof nonce) {
        base64_encode_raw(key, sizeof nonce, nonce);
        if (asprintf(&text,
                     "GET %s/v1/stream%s%s HTTP/1.1\r\nHost: %.*s\r\nUpgrade: websocket\r\n"
                     "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: %s\r\n"
                     "%s%s%sUser-Agent: groomctl/" PACKAGE_VERSION "\r\n\r\n",
                     path, room ? "?room=" : "", name, (int)(path - host), host, key,
                     client->token[0] ? "Authorization: Bearer " : "", client->token,
                     client->token[0] ? "\r\n" : "") < 0)
            text = NULL;
    }
    curl_free(name);
    return text;
}

static long header_number(const char *headers, const char *line_start)
{
    const char *line = strcasestr(headers, line_start);
    return line ? strtol(line + strlen(line_start), NULL, 10) : 0;
}

static enum status answer_read(struct channel *channel)
{
    const struct report *report = channel->client->report;
    char headers[ANSWER_BYTES] = "", body[ANSWER_BYTES];
    for (size_t size = 0; size < 4 || strcmp(headers + size - 4, "\r\n\r\n") != 0; size++) {
        if (size + 1 == sizeof headers || !byte_read(channel, &headers[size]))
            return report_error(report, STATUS_UNREACHABLE,
                                "the server did not answer the WebSocket handshake");
    }
    long status = header_number(headers, " "), length = header_number(headers, "\nContent-Length:");
    if (status == 101)
        return STATUS_OK;
    long size = 0;
    while (size < length && size < ANSWER_BYTES && byte_read(channel, &body[size]))
        size++;
    json_t *problem = size ? json_loadb(body, size, 0, NULL) : NULL;
    enum status result =
        report_problem(report, status, problem, header_number(headers, "\nRetry-After:"));
    json_decref(problem);
    return result;
}

static ssize_t transfer_result(struct channel *channel, CURLcode code, size_t count)
{
    if (code == CURLE_OK && count)
        return (ssize_t)count;
    wslay_event_set_error(channel->framing,
                          code == CURLE_AGAIN ? WSLAY_ERR_WOULDBLOCK : WSLAY_ERR_CALLBACK_FAILURE);
    return -1;
}

static ssize_t on_receive(wslay_event_context_ptr framing, uint8_t *data, size_t size, int flags,
                          void *context)
{
    (void)framing;
    (void)flags;
    size_t count = 0;
    CURLcode code = curl_easy_recv(((struct channel *)context)->curl, data, size, &count);
    return transfer_result(context, code, count);
}

static ssize_t on_send(wslay_event_context_ptr framing, const uint8_t *data, size_t size, int flags,
                       void *context)
{
    (void)framing;
    (void)flags;
    size_t count = 0;
    CURLcode code = curl_easy_send(((struct channel *)context)->curl, data, size, &count);
    return transfer_result(context, code, count);
}

static int on_mask(wslay_event_context_ptr framing, uint8_t *mask, size_t size, void *context)
{
    (void)framing;
    (void)context;
    return getrandom(mask, size, 0) == (ssize_t)size ? 0 : -1;
}

static enum status picture_take(struct channel *channel, const uint8_t *picture, size_t size)
{
    json_t *header = channel->header, *frame = json_object_get(header, "frame");
    channel->header = NULL;
    enum status status =
        frame ? channel_send(channel, json_pack("{s:s, s:O}", "type", "ack", "frame", frame))
              : report_error(channel->client->report, STATUS_FAILED,
                             "a picture came without its frame message; is the URL right?");
    if (status == STATUS_OK)
        status = channel->take(channel, header, picture, size);
    json_decref(header);
    return status;
}

static enum status text_take(struct channel *channel, const uint8_t *text, size_t size)
{
    json_decref(channel->header);
    channel->header = json_loadb((const char *)text, size, 0, NULL);
    const char *type = json_string_value(json_object_get(channel->header, "type"));
    if (!type || strcmp(type, "error") != 0)
        return STATUS_OK;
    return report_problem(channel->client->report,
                          (long)json_integer_value(json_object_get(channel->header, "status")),
                          channel->header, 0);
}

static void on_message(wslay_event_context_ptr framing,
                       const struct wslay_event_on_msg_recv_arg *message, void *context)
{
    (void)framing;
    struct channel *channel = context;
    if (channel->status == STATUS_OK && message->opcode == WSLAY_TEXT_FRAME)
        channel->status = text_take(channel, message->msg, message->msg_length);
    else if (channel->status == STATUS_OK && message->opcode == WSLAY_BINARY_FRAME)
        channel->status = picture_take(channel, message->msg, message->msg_length);
}

enum status channel_open(struct channel *channel, const struct client *client, const char *room)
{
    static const struct wslay_event_callbacks callbacks = {.recv_callback = on_receive,
                                                           .send_callback = on_send,
                                                           .genmask_callback = on_mask,
                                                           .on_msg_recv_callback = on_message};
    channel->client = client;
    CURL *curl = channel->curl = curl_easy_init();
    if (!curl || curl_easy_setopt(curl, CURLOPT_URL, client->base_url) != CURLE_OK)
        return report_no_memory(client->report);
    curl_easy_setopt(curl, CURLOPT_CONNECT_ONLY, 1L);
    curl_easy_setopt(curl, CURLOPT_HTTPPROXYTUNNEL, 1L);
    curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS,
                     client->timeout_ms ? client->timeout_ms : (long)CONNECT_MS);
    CURLcode code = curl_easy_perform(curl);
    if (code == CURLE_OK)
        code = curl_easy_getinfo(curl, CURLINFO_ACTIVESOCKET, &channel->socket);
    if (code != CURLE_OK)
        return report_error(client->report, STATUS_UNREACHABLE,
                            "%s: %s. Is groomd running? --url or GROOMD_URL says where it is",
                            client->base_url, curl_easy_strerror(code));

    char *request = request_build(channel, room);
    if (!request)
        return report_no_memory(client->report);
    bool written = text_write(channel, request);
    explicit_bzero(request, strlen(request));
    free(request);
    enum status status = written ? answer_read(channel)
                                 : report_error(client->report, STATUS_UNREACHABLE,
                                                "the server hung up on the WebSocket handshake");
    wslay_event_context_ptr framing;
    if (status != STATUS_OK)
        return status;
    if (wslay_event_context_client_init(&framing, &callbacks, channel) != 0)
        return report_no_memory(client->report);
    wslay_event_config_set_max_recv_msg_length(framing, MESSAGE_BYTES_MOST);
    channel->framing = framing;
    return STATUS_OK;
}

enum status channel_send(struct channel *channel, json_t *message)
{
    char *text = message ? json_dumps(message, JSON_COMPACT) : NULL;
    json_decref(message);
    // Should the connection be closing, the next exchange will say so.
    bool queued =
        text && wslay_event_queue_msg(channel->framing,
                                      &(struct wslay_event_msg){WSLAY_TEXT_FRAME, (uint8_t *)text,
                                                                strlen(text)}) != WSLAY_ERR_NOMEM;
    free(text);
    return queued ? STATUS_OK : report_no_memory(channel->client->report);
}

enum status channel_exchange(struct channel *channel)
{
    wslay_event_context_ptr framing = channel->framing;
    bool alive = wslay_event_recv(framing) == 0 && wslay_event_send(framing) == 0 &&
                 wslay_event_want_read(framing);
    if (alive || channel->status != STATUS_OK)
        return channel->status;
    return report_error(channel->client->report, STATUS_UNREACHABLE,
                        "the stream was closed, with code %u",
                        wslay_event_get_status_code_received(framing));
}

struct pollfd channel_pollfd(const struct channel *channel)
{
    return (struct pollfd){channel->socket,
                           wslay_event_want_write(channel->framing) ? POLLIN | POLLOUT : POLLIN, 0};
}

void channel_close(struct channel *channel)
{
    if (channel->framing &&
        wslay_event_queue_close(channel->framing, WSLAY_CODE_NORMAL_CLOSURE, NULL, 0) == 0)
        wslay_event_send(channel->framing);
    wslay_event_context_free(channel->framing);
    curl_easy_cleanup(channel->curl);
    json_decref(channel->header);
}
