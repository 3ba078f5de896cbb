#ifndef GROOMD_PIPELINE_FORMATS_UNSUPPORTED_H
#define GROOMD_PIPELINE_FORMATS_UNSUPPORTED_H

#include "pipeline/base/bytes.h"
#include "pipeline/base/failure.h"

// True for a format that we know and do not read. `failure` then names it and says what to do.
bool refusal_find(struct span file, struct failure *failure);

#endif
