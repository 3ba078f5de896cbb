// Visits and stores lanes one by one, and maps them to pixels.
#ifndef GROOMD_PIPELINE_NATIVE_MEMORY_H
#define GROOMD_PIPELINE_NATIVE_MEMORY_H

#include "pipeline/base/simd_load.h"

#define EACH_LANE(lane, set)                                                                       \
    for (uint32_t rest_ = (set), lane; rest_ && ((lane) = (uint32_t)__builtin_ctz(rest_), 1);      \
         rest_ &= rest_ - 1)

// Writes a set of lanes into consecutive records of 16 bytes.
SHARED void records_store(void *first, bits4 values, uint32_t lanes)
{
#ifdef INTRINSIC
    bits4 rows = fours_transpose(values);
    const bits fours[4] = {rows.x, rows.y, rows.z, rows.w};
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        if (lanes >> lane & 1)
            memcpy((uint4 *)first + lane, (const uint4 *)&fours[lane % 4] + lane / 4,
                   sizeof(uint4));
#else
    EACH_LANE (lane, lanes)
        memcpy((uint4 *)first + lane,
               (uint4){values.x[lane], values.y[lane], values.z[lane], values.w[lane]},
               sizeof(uint4));
#endif
}

// Consecutive pixels of a row. Lanes past its end repeat the last one, and are not in `lanes`.
struct span {
    real x, y;
    uint32_t lanes;
};

SHARED struct span span_at(int32_t x, int32_t y, int32_t end)
{
    real wanted = real_of(lane_indices() + (uint32_t)x);
    return (struct span){real_min(wanted, splat((float)(end - 1))), splat((float)y),
                         lane_mask(wanted < (float)end)};
}

#endif
