// A request's id, and its line in the log.
#ifndef GROOMD_SERVER_OBSERVE_REQUEST_LOG_H
#define GROOMD_SERVER_OBSERVE_REQUEST_LOG_H

#include "protocol/names.h"

#include <netinet/in.h>

struct request;

// Printable ASCII with no space or quote. The query is left out, since it may hold a signature.
struct log_entry {
    char id[ID_BYTES];
    char client[INET6_ADDRSTRLEN];
    char method[16], path[200];
};

void request_log_begin(struct request *request, const char *method, const char *path);
// Counts the request in the metrics too.
void request_log_end(struct request *request);

#endif
