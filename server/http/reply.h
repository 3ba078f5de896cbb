// Makes a request's answer. A handler may call these on the loop, or from its deferred work.
#ifndef GROOMD_SERVER_HTTP_REPLY_H
#define GROOMD_SERVER_HTTP_REPLY_H

#include "pipeline/base/bytes.h"

#include <jansson.h>
#include <microhttpd.h>

struct request;

// Each takes over its last argument, which may be NULL for lack of memory.
bool reply_response(struct request *request, unsigned status, struct MHD_Response *response);
bool reply_json(struct request *request, unsigned status, json_t *json);
// Borrows the bytes, which must outlast the request.
bool reply_bytes(struct request *request, unsigned status, const char *content_type,
                 struct span body);
bool reply_empty(struct request *request, unsigned status);
// Answers 304 in place of a body of `size` bytes, which may be MHD_SIZE_UNKNOWN.
bool reply_not_modified(struct request *request, uint64_t size);
// Answers with the request's problem.
bool reply_problem(struct request *request);

// Adds a header to the answer that one of the functions above has made.
bool reply_header(struct request *request, const char *name, const char *value);
// Discards the answer, if there is one.
void reply_drop(struct request *request);

#endif
