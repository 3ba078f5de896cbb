// HTTP requests to one groomd, over one connection.
#ifndef GROOMD_CLIENTS_GROOMCTL_CLIENT_H
#define GROOMD_CLIENTS_GROOMCTL_CLIENT_H

#include "clients/groomctl/command.h"
#include "clients/groomctl/files.h"
#include "clients/groomctl/token.h"

#include <curl/curl.h>

struct client {
    CURL *curl;
    char *base_url; // with no final slash
    char token[TOKEN_CAPACITY];
    long timeout_ms;
    const struct report *report;
};

// Goes to /v1/ROUTE[/ID][/ACTION].
struct request {
    const char *method; // NULL for GET
    const char *route, *id, *action;
    const char *const *values; // by option; those with a query parameter are sent. May be NULL.
    const char *cursor;
    const char *accept;
    struct input *body;
    struct output *download; // takes a successful answer's body, which is otherwise JSON
    bool shows_progress;
};

struct answer {
    long status;
    json_t *json; // the caller's to release; NULL for a download, a 204 or a failure
    char media_type[64];
    int64_t bytes;
    int64_t strands_drawn; // -1 when the server does not say
    double seconds;
};

// Close the client even if it fails to open.
enum status client_open(struct client *client, const struct invocation *invocation);
void client_close(struct client *client);

// Anything but a 2xx has been reported to the user when this returns.
enum status client_send(struct client *client, const struct request *request,
                        struct answer *answer);

#endif
