#include "server/observe/request_log.h"

#include "server/base/log.h"
#include "server/http/request.h"

enum { STATUS_CLIENT_LEFT = 499 }; // as in nginx

void request_log(const struct request *request, enum logged_requests logged,
                 struct metrics *metrics)
{
    bool failed = request->problem.code != PROBLEM_NONE && request->status >= 400;
    bool left = request->departed || (!request->answered && !failed);
    unsigned status = left ? STATUS_CLIENT_LEFT : request->status;
    double seconds = (double)(uv_hrtime() - request->arrived) / 1e9;
    metrics_count_request(metrics, request->route, status, seconds);

    if (logged == LOGGED_NONE || (logged == LOGGED_FAILED && status < 400))
        return;
    const struct request_summary *summary = &request->summary;
    json_t *fields =
        json_pack("{s:s, s:s, s:s, s:s, s:i, s:f, s:I, s:s*, s:s*}", "id", summary->id, "client",
                  summary->client, "method", summary->method, "path", summary->path, "status",
                  (int)status, "ms", (double)(int64_t)(seconds * 1e5) / 100, "received",
                  (json_int_t)request->body_size, "cache", request->cache_result, "code",
                  failed && !left ? problem_code_name(&request->problem) : NULL);
    metrics->log_lines_dropped += !log_fields(fields);
    json_decref(fields);
}
