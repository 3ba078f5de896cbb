#ifndef GROOMD_PIPELINE_FORMATS_GZIP_H
#define GROOMD_PIPELINE_FORMATS_GZIP_H

#include "pipeline/base/bytes.h"
#include "pipeline/base/failure.h"

bool gzip_recognise(struct span input);

// Stops with FAILURE_TOO_LARGE once the output passes `max_bytes`. `out` is overwritten, and is
// empty after a failure.
bool gzip_inflate(struct span input, size_t max_bytes, struct bytes *out, struct failure *failure);

#endif
