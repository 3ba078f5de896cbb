#ifndef GROOMD_PIPELINE_BUILTIN_BUST_H
#define GROOMD_PIPELINE_BUILTIN_BUST_H

#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"

// The mannequin of figure.h as one closed, painted mesh.
bool bust_generate(struct triangles *out, struct failure *failure);

#endif
