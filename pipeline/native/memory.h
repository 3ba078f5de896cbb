// Loads and stores for which each lane has an address of its own.
#ifndef GROOMD_PIPELINE_NATIVE_MEMORY_H
#define GROOMD_PIPELINE_NATIVE_MEMORY_H

#include "shaders/basics.h"

#include <string.h>

#define EACH_LANE(lane, set)                                                                       \
    for (uint32_t rest_ = (set), lane; rest_ && ((lane) = (uint32_t)__builtin_ctz(rest_), 1);      \
         rest_ &= rest_ - 1)

// Other threads may be writing the word. A stale value is harmless where it only moves one way.
#define PEEK(pointer) __atomic_load_n(pointer, __ATOMIC_RELAXED)

// Single loads beat the gather instructions on most processors.
SHARED bits words_gather(const void *words, bits index)
{
    bits gathered = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        gathered[lane] = PEEK((const uint32_t *)words + index[lane]);
    return gathered;
}

#ifdef INTRINSIC
// Swaps lanes and fields within each group of four lanes. It is its own inverse.
SHARED bits4 fours_transpose(bits4 in)
{
    real low01 = INTRINSIC(unpacklo)((real)in.x, (real)in.y),
         high01 = INTRINSIC(unpackhi)((real)in.x, (real)in.y);
    real low23 = INTRINSIC(unpacklo)((real)in.z, (real)in.w),
         high23 = INTRINSIC(unpackhi)((real)in.z, (real)in.w);
    return (bits4){(bits)INTRINSIC(shuffle)(low01, low23, 0x44),
                   (bits)INTRINSIC(shuffle)(low01, low23, 0xee),
                   (bits)INTRINSIC(shuffle)(high01, high23, 0x44),
                   (bits)INTRINSIC(shuffle)(high01, high23, 0xee)};
}

// The records of every fourth lane from `first` on, side by side.
SHARED bits fours_load(const void *records, size_t stride, bits index, int first)
{
#define RECORD_AT(lane)                                                                            \
    _mm_loadu_ps((const float *)((const char *)records + stride * index[first + (lane)]))
#if LANES == 16
    return (bits)_mm512_insertf32x8(
        _mm512_castps256_ps512(_mm256_set_m128(RECORD_AT(4), RECORD_AT(0))),
        _mm256_set_m128(RECORD_AT(12), RECORD_AT(8)), 1);
#elif LANES == 8
    return (bits)_mm256_set_m128(RECORD_AT(4), RECORD_AT(0));
#else
    return (bits)RECORD_AT(0);
#endif
}
#endif

// The first 16 bytes of records that are `stride` bytes apart.
SHARED bits4 records_gather(const void *records, size_t stride, bits index)
{
#ifdef INTRINSIC
    return fours_transpose(
        (bits4){fours_load(records, stride, index, 0), fours_load(records, stride, index, 1),
                fours_load(records, stride, index, 2), fours_load(records, stride, index, 3)});
#else
    bits fields[4];
    for (int k = 0; k < 4; k++)
        fields[k] = words_gather((const uint32_t *)records + k, index * (uint32_t)(stride / 4));
    return (bits4){fields[0], fields[1], fields[2], fields[3]};
#endif
}

SHARED real4 reals_gather(const void *records, size_t stride, bits index)
{
    bits4 words = records_gather(records, stride, index);
    return (real4){(real)words.x, (real)words.y, (real)words.z, (real)words.w};
}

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
