#include "server/observe/request_log.h"

#include "server/base/log.h"
#include "server/http/request.h"

#include <inttypes.h>
#include <netdb.h>
#include <string.h>

enum { STATUS_CLIENT_LEFT = 499 }; // as in nginx

// As in a URL, and cut short where it does not fit.
static void text_escape(char *out, size_t size, const char *text)
{
    for (const char *end = out + size - 4; *text && out <= end; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte > ' ' && byte <= '~' && !strchr("%\"\\=", byte))
            *out++ = *text;
        else
            out += snprintf(out, 4, "%%%02X", byte);
    }
    *out = '\0';
}

void request_log_begin(struct request *request, const char *method, const char *path)
{
    struct log_entry *entry = &request->entry;
    const char *given = request_header(request, "X-Request-Id");
    if (given && id_is_valid(given))
        snprintf(entry->id, sizeof entry->id, "%s", given);
    else
        snprintf(entry->id, sizeof entry->id, "%016" PRIx64, request->server->next_request_id++);
    text_escape(entry->method, sizeof entry->method, method);
    text_escape(entry->path, sizeof entry->path, path);

    const struct sockaddr *address =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    socklen_t size =
        address->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    if (getnameinfo(address, size, entry->client, sizeof entry->client, NULL, 0, NI_NUMERICHOST) !=
        0)
        snprintf(entry->client, sizeof entry->client, "unknown");
}

void request_log_end(struct request *request)
{
    struct server *server = request->server;
    bool failed = request->problem.code != PROBLEM_NONE && request->status >= 400;
    bool left = request->departed || (!request->answered && !failed);
    unsigned status = left ? STATUS_CLIENT_LEFT : request->status;
    double seconds = (double)(uv_hrtime() - request->arrived) / 1e9;
    metrics_count_request(&server->metrics, request->route, status, seconds);

    enum logged_requests logged = server->options.logged_requests;
    if (logged == LOGGED_NONE || (logged == LOGGED_FAILED && status < 400))
        return;
    const struct log_entry *entry = &request->entry;
    const char *cache = request->order.cached ? "hit" : request->order.still ? "miss" : NULL;
    json_t *fields = json_pack(
        "{s:s, s:s, s:s, s:s, s:i, s:f, s:I, s:s*, s:s*}", "id", entry->id, "client", entry->client,
        "method", entry->method, "path", entry->path, "status", (int)status, "ms",
        (double)(int64_t)(seconds * 1e5) / 100, "received", (json_int_t)request->body_size, "cache",
        cache, "code", failed && !left ? problem_code_name(&request->problem) : NULL);
    server->metrics.log_lines_dropped += !log_fields(fields);
    json_decref(fields);
}
