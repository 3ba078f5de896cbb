// Finds the head of a body, a bust or a bare head that stands with +Y up, in any unit.
#ifndef GROOMD_PIPELINE_WEAR_FIND_HEAD_H
#define GROOMD_PIPELINE_WEAR_FIND_HEAD_H

#include "pipeline/api/source.h"
#include "pipeline/wear/head.h"

// `hair` has a flag for each part, or is NULL. With no head to be found, `head` is zeroed. Fails
// only for lack of memory.
bool head_find(const struct triangles *mesh, const bool *hair, struct head *head,
               struct failure *failure);

#endif
