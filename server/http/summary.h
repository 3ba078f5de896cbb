// A request's id, and what the log says of its client, method and path.
#ifndef GROOMD_SERVER_HTTP_SUMMARY_H
#define GROOMD_SERVER_HTTP_SUMMARY_H

#include "protocol/names.h"

#include <netinet/in.h>

struct request;

// Each text is printable ASCII with no space or quote. The query is left out, since it may hold a
// signature.
struct request_summary {
    char id[ID_BYTES];
    char client[INET6_ADDRSTRLEN];
    char method[16], path[200];
};

// Fills the request's summary.
void request_summarize(struct request *request, const char *method, const char *path);

#endif
