#ifndef GROOMD_PIPELINE_BUILTIN_BUST_H
#define GROOMD_PIPELINE_BUILTIN_BUST_H

#include "pipeline/failure.h"
#include "pipeline/source.h"

// The mannequin of figure.h as one closed, painted mesh.
bool bust_generate(struct triangles *out, struct failure *failure);

#endif
