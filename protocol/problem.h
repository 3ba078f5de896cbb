// What a client is told when a request fails: RFC 9457, with a stable code.
#ifndef GROOMD_PROTOCOL_PROBLEM_H
#define GROOMD_PROTOCOL_PROBLEM_H

#include "pipeline/base/failure.h"

#include <jansson.h>

// X(constant, code, status, title)
#define PROBLEM_TABLE(X)                                                                           \
    X(BAD_JSON, "bad_json", 400, "The body is not JSON")                                           \
    X(UNKNOWN_FIELD, "unknown_field", 400, "Unknown field")                                        \
    X(MISSING_FIELD, "missing_field", 400, "A field is missing")                                   \
    X(WRONG_TYPE, "wrong_type", 400, "A value has the wrong type")                                 \
    X(OUT_OF_RANGE, "out_of_range", 400, "A value is out of range")                                \
    X(INVALID_VALUE, "invalid_value", 400, "A value makes no sense")                               \
    X(CONFLICTING_FIELDS, "conflicting_fields", 400, "Fields exclude each other")                  \
    X(INVALID_ID, "invalid_id", 400, "Invalid id")                                                 \
    X(LIMIT_EXCEEDED, "limit_exceeded", 400, "Past a limit")                                       \
    X(UNAUTHORIZED, "unauthorized", 401, "No valid token or signature")                            \
    X(SIGNATURE_EXPIRED, "signature_expired", 401, "The signed URL has expired")                   \
    X(READ_ONLY, "read_only", 403, "Built-in assets are read-only")                                \
    X(READ_ONLY_TOKEN, "read_only_token", 403, "The token is read-only")                           \
    X(ORIGIN_NOT_ALLOWED, "origin_not_allowed", 403, "The origin is not allowed")                  \
    X(HOST_NOT_ALLOWED, "host_not_allowed", 403, "The host name is not allowed")                   \
    X(UNKNOWN_ASSET, "unknown_asset", 404, "Unknown asset")                                        \
    X(UNKNOWN_ROUTE, "unknown_route", 404, "Unknown route")                                        \
    X(METHOD_NOT_ALLOWED, "method_not_allowed", 405, "Method not allowed")                         \
    X(TOO_SLOW, "too_slow", 408, "The body came too slowly")                                       \
    X(ASSET_CHANGED, "asset_changed", 409, "The asset kept changing")                              \
    X(PRECONDITION_FAILED, "precondition_failed", 412, "The precondition does not hold")           \
    X(TOO_LARGE, "too_large", 413, "Too large")                                                    \
    X(UNKNOWN_FORMAT, "unknown_format", 415, "Unknown format")                                     \
    X(DAMAGED_FILE, "damaged_file", 422, "Damaged file")                                           \
    X(NO_HEAD, "no_head", 422, "No head was found")                                                \
    X(UPGRADE_REQUIRED, "upgrade_required", 426, "A WebSocket handshake is required")              \
    X(QUEUE_FULL, "queue_full", 429, "The queue is full")                                          \
    X(INTERNAL, "internal", 500, "Internal error")                                                 \
    X(STORE_FAILED, "store_failed", 500, "The store failed")                                       \
    X(STORED_ASSET_DAMAGED, "stored_asset_damaged", 500, "A stored asset is damaged")              \
    X(NOT_READY, "not_ready", 503, "Not ready")                                                    \
    X(SHUTTING_DOWN, "shutting_down", 503, "Shutting down")                                        \
    X(DEVICE_LOST, "device_lost", 503, "The device was lost")                                      \
    X(DEADLINE_EXCEEDED, "deadline_exceeded", 504, "The deadline passed")                          \
    X(STUCK, "stuck", 503, "The renderer is stuck")                                                \
    X(NO_MEMORY, "no_memory", 507, "Out of memory")                                                \
    X(STORE_FULL, "store_full", 507, "The store is full")

enum problem_code {
    PROBLEM_NONE,
#define X(constant, code, status, title) PROBLEM_##constant,
    PROBLEM_TABLE(X)
#undef X
};

enum { PROBLEM_POINTER_BYTES = 192 };

struct problem {
    enum problem_code code;
    char detail[640];                    // what was wrong, and what is allowed
    char pointer[PROBLEM_POINTER_BYTES]; // the field at fault, or empty
    char parameter[64];                  // the query parameter at fault, or empty
};

// These overwrite `problem` and return false, so that a caller can `return problem_set(...)`.
__attribute__((format(printf, 3, 4))) bool
problem_set(struct problem *problem, enum problem_code code, const char *format, ...);
bool problem_from_failure(struct problem *problem, const struct failure *failure);

static inline bool problem_no_memory(struct problem *problem)
{
    problem_set(problem, PROBLEM_NO_MEMORY, "the server is out of memory");
    return false;
}

unsigned problem_status(const struct problem *problem);
const char *problem_code_name(const struct problem *problem);

// Returns NULL when memory runs out.
json_t *problem_to_json(const struct problem *problem);

#endif
