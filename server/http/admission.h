// Counts what the requests in flight hold, and refuses what would pass a limit. Call everything
// here on the loop.
#ifndef GROOMD_SERVER_HTTP_ADMISSION_H
#define GROOMD_SERVER_HTTP_ADMISSION_H

#include <stdbool.h>
#include <stdint.h>

struct request;

// What one request holds, or, in struct http, all requests together.
struct admitted {
    uint64_t requests;
    uint64_t upload_bytes; // of uploads and patches, declared or received
    uint64_t exports;
};

// Each fails with a 429.
bool admission_admit(struct request *request);
bool admission_hold_body(struct request *request, uint64_t size);
bool admission_hold_export(struct request *request);

// It is harmless to call either twice.
void admission_release_body(struct request *request);
void admission_release(struct request *request);

#endif
