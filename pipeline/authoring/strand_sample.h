// Takes an even sample of a groom's strands, and measures them.
#ifndef GROOMD_PIPELINE_AUTHORING_STRAND_SAMPLE_H
#define GROOMD_PIPELINE_AUTHORING_STRAND_SAMPLE_H

#include "pipeline/api/source.h"

#include <cglm/vec3.h>

// Returns the strand that is number `i` in a sample of `count`. A large groom is stepped through by
// the golden ratio, because a fixed stride could follow the rows in which its file lists the roots.
static inline uint32_t strand_sample(const struct strands *strands, uint32_t i, uint32_t count)
{
    return count == strands->count ? i
                                   : (uint32_t)((uint64_t)(i * 2654435769U) * strands->count >> 32);
}

static inline float strand_length(const struct strands *strands, uint32_t strand)
{
    float length = 0;
    for (uint32_t i = strands->offsets[strand] + 1; i < strands->offsets[strand + 1]; i++)
        length += glm_vec3_distance(strands->points[i - 1], strands->points[i]);
    return length;
}

#endif
