// What source_check.c and rig_check.c share.
#ifndef GROOMD_PIPELINE_API_SOURCE_RULES_H
#define GROOMD_PIPELINE_API_SOURCE_RULES_H

#include "pipeline/api/source_check.h"

#include <float.h>

// An absent array passes.
static inline bool all_within(const void *array, size_t count, float low, float high)
{
    const float *values = array;
    for (size_t i = 0; values && i < count; i++)
        if (!(values[i] >= low && values[i] <= high))
            return false;
    return true;
}

static inline bool all_finite(const void *array, size_t count)
{
    return all_within(array, count, -FLT_MAX, FLT_MAX);
}

static inline bool fail_rule(struct failure *failure, const char *what)
{
    return fail(failure, FAILURE_DAMAGED, "the asset's data has %s out of range", what);
}

static inline bool name_fits(const struct name_table *names, uint32_t offset)
{
    return !offset || (offset < names->size && !names->text[names->size - 1]);
}

bool rig_validate(const struct triangles *mesh, struct failure *failure);

#endif
