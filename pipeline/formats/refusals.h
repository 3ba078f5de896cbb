#ifndef GROOMD_PIPELINE_FORMATS_REFUSALS_H
#define GROOMD_PIPELINE_FORMATS_REFUSALS_H

#include "pipeline/failure.h"
#include "pipeline/formats/bytes.h"

// True for a format that we know and do not read. `failure` then names it and says what to do.
bool refusal_find(struct span file, struct failure *failure);

#endif
