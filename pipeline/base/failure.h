// How every part of the pipeline says what went wrong.
#ifndef GROOMD_PIPELINE_BASE_FAILURE_H
#define GROOMD_PIPELINE_BASE_FAILURE_H

#include <stdbool.h>

enum failure_kind {
    FAILURE_NONE,
    FAILURE_INVALID,        // the caller's values make no sense
    FAILURE_UNKNOWN_FORMAT, // a file of a kind that we do not read
    FAILURE_DAMAGED,        // a file of a known kind that breaks its rules
    FAILURE_TOO_LARGE,      // past a limit
    FAILURE_NO_MEMORY,      // on the host or on the device
    FAILURE_DEVICE_LOST,    // destroy the renderer and create another
    FAILURE_INTERNAL,
};

struct failure {
    enum failure_kind kind;
    char message[320]; // for the user: what was wrong, and what is allowed
};

// Fills `failure` and returns false, so that a caller can `return fail(...)`.
__attribute__((format(printf, 3, 4))) bool fail(struct failure *failure, enum failure_kind kind,
                                                const char *format, ...);

static inline bool fail_no_memory(struct failure *failure)
{
    fail(failure, FAILURE_NO_MEMORY, "the server is out of memory");
    return false;
}

#endif
