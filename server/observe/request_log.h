// A request's line in the log.
#ifndef GROOMD_SERVER_OBSERVE_REQUEST_LOG_H
#define GROOMD_SERVER_OBSERVE_REQUEST_LOG_H

#include "server/observe/metrics.h"

enum logged_requests { LOGGED_ALL, LOGGED_FAILED, LOGGED_NONE };

struct request;

// Logs a request that has ended, if `logged` covers it, and counts it in the metrics.
void request_log(const struct request *request, enum logged_requests logged,
                 struct metrics *metrics);

#endif
