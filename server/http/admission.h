// What the requests in flight share. Call everything here on the loop.
#ifndef GROOMD_SERVER_HTTP_ADMISSION_H
#define GROOMD_SERVER_HTTP_ADMISSION_H

#include <stdbool.h>
#include <stdint.h>

struct request;

// The server holds the sum of its requests' shares.
struct share {
    uint64_t requests;
    uint64_t upload_bytes; // of uploads and patches, declared or received
    uint64_t exports;
};

// Each fails with a 429.
bool budgets_admit(struct request *request);
bool budgets_hold_body(struct request *request, uint64_t size);
bool budgets_hold_export(struct request *request);

// Both may be called again.
void budgets_release_body(struct request *request);
void budgets_release(struct request *request);

#endif
