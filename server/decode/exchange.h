// What the daemon and its decoding child say to each other. Both are the same program.
#ifndef GROOMD_SERVER_DECODE_EXCHANGE_H
#define GROOMD_SERVER_DECODE_EXCHANGE_H

#include "pipeline/formats/import.h"

// The child's argv[0], by which it knows what it is.
#define DECODE_CHILD_NAME "groomd-decode"

enum { DECODE_UPLOAD_FD = 0, DECODE_CHANNEL_FD = 3 };

struct decode_params {
    struct import_options options; // with its limits resolved
    uint64_t memory_bytes;
    uint32_t cpu_seconds;
};

// Followed by the document if it has one, and else, unless it failed, by a payload.
struct decode_answer {
    uint32_t failure_kind;
    char message[sizeof((struct failure *)0)->message];
    struct import_report report;
    uint64_t document_bytes;
};

#endif
