// Decodes an upload in a short-lived child process: this same program, run again with limits on
// memory and time, and with no way to open a file, a socket or a process.
#ifndef GROOMD_SERVER_DECODE_DECODE_H
#define GROOMD_SERVER_DECODE_DECODE_H

#include "pipeline/formats/import.h"

#include <stdatomic.h>

struct decode_request {
    int fd; // the whole upload: a regular file or a memfd, open for reading. It stays open.
    struct import_options options;
    uint64_t memory_bytes;     // the child's limit; 0 is 4 GiB
    uint32_t cpu_seconds;      // the child's limit; 0 is 60. It gets ten times that on the clock.
    const atomic_bool *cancel; // or NULL. Once true, the call fails within a tenth of a second.
    // For a mesh, this may take the payload's bytes as they come. The result then has no texels:
    // see payload_attach_texels.
    struct byte_writer copy;
};

// Blocks, so call it on a worker thread; several may run at once. Nothing that the child says is
// trusted: the result has been checked. A child that crashes is FAILURE_DAMAGED, and one that
// reaches a limit is FAILURE_TOO_LARGE. `out` is overwritten, and is zero after a failure.
bool decode_upload(const struct decode_request *request, struct import *out,
                   struct failure *failure);

// Call this first in main(). It returns at once, unless this process is such a child.
void decode_child_run(int argc, char **argv);

#endif
