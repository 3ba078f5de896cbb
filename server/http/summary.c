#include "server/http/summary.h"

#include "server/http/http.h"
#include "server/http/request.h"

#include <inttypes.h>
#include <netdb.h>
#include <string.h>

// Escapes the text as in a URL, and cuts it short where it does not fit.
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

void request_summarize(struct request *request, const char *method, const char *path)
{
    struct request_summary *summary = &request->summary;
    const char *given = request_header(request, "X-Request-Id");
    if (given && id_is_valid(given))
        snprintf(summary->id, sizeof summary->id, "%s", given);
    else
        snprintf(summary->id, sizeof summary->id, "%016" PRIx64, request->http->next_request_id++);
    text_escape(summary->method, sizeof summary->method, method);
    text_escape(summary->path, sizeof summary->path, path);

    const struct sockaddr *address =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    socklen_t size =
        address->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6);
    if (getnameinfo(address, size, summary->client, sizeof summary->client, NULL, 0,
                    NI_NUMERICHOST) != 0)
        snprintf(summary->client, sizeof summary->client, "unknown");
}
