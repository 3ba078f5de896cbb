// Loads for which each lane has an address of its own. Single loads beat the gather instructions on
// most processors.
#ifndef GROOMD_PIPELINE_BASE_SIMD_LOAD_H
#define GROOMD_PIPELINE_BASE_SIMD_LOAD_H

#include "shaders/shared/basics.h"

#include <string.h>

// Other threads may be writing the word. A stale value is harmless where it only moves one way.
#define PEEK(pointer) __atomic_load_n(pointer, __ATOMIC_RELAXED)

#define FOUR_LANES(of, first) of(first), of((first) + 1), of((first) + 2), of((first) + 3)
#if LANES == 16
#define ALL_LANES(of) FOUR_LANES(of, 0), FOUR_LANES(of, 4), FOUR_LANES(of, 8), FOUR_LANES(of, 12)
#elif LANES == 8
#define ALL_LANES(of) FOUR_LANES(of, 0), FOUR_LANES(of, 4)
#else
#define ALL_LANES(of) FOUR_LANES(of, 0)
#endif

// Indices are cheaper to read back from memory than to extract from a register one by one.
struct addresses {
    uint32_t at[LANES];
};

SHARED struct addresses addresses_of(bits index)
{
    struct addresses addresses;
    memcpy(addresses.at, &index, sizeof index);
    __asm__("" : "+m"(addresses));
    return addresses;
}

SHARED bits words_gather(const void *words, bits index)
{
    struct addresses lanes = addresses_of(index);
#define WORD_AT(lane) PEEK((const uint32_t *)words + lanes.at[lane])
    return (bits){ALL_LANES(WORD_AT)};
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
SHARED bits fours_load(const void *records, size_t stride, const uint32_t *first)
{
#define RECORD_AT(lane) _mm_loadu_ps((const float *)((const char *)records + stride * first[lane]))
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
    struct addresses lanes = addresses_of(index);
    return fours_transpose((bits4){
        fours_load(records, stride, lanes.at), fours_load(records, stride, lanes.at + 1),
        fours_load(records, stride, lanes.at + 2), fours_load(records, stride, lanes.at + 3)});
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

struct word_pairs {
    bits low, high;
};

// The first 8 bytes of records that are `stride` bytes apart.
SHARED struct word_pairs pairs_gather(const void *records, size_t stride, bits index)
{
#ifdef INTRINSIC
    typedef uint64_t pairs __attribute__((vector_size(4 * LANES)));
    typedef uint64_t unaligned __attribute__((aligned(4), may_alias));
    struct addresses lanes = addresses_of(index);
#define PAIR_AT(lane) (*(const unaligned *)((const char *)records + stride * lanes.at[lane]))
#define TWO_PAIRS(first) PAIR_AT(first), PAIR_AT((first) + 1)
#if LANES == 16
#define HALF_OF_PAIRS(at)                                                                          \
    TWO_PAIRS(at), TWO_PAIRS((at) + 4), TWO_PAIRS((at) + 8), TWO_PAIRS((at) + 12)
#elif LANES == 8
#define HALF_OF_PAIRS(at) TWO_PAIRS(at), TWO_PAIRS((at) + 4)
#else
#define HALF_OF_PAIRS(at) TWO_PAIRS(at)
#endif
    real first = (real)(pairs){HALF_OF_PAIRS(0)}, second = (real)(pairs){HALF_OF_PAIRS(2)};
    return (struct word_pairs){(bits)INTRINSIC(shuffle)(first, second, 0x88),
                               (bits)INTRINSIC(shuffle)(first, second, 0xdd)};
#else
    index *= (uint32_t)(stride / 4);
    return (struct word_pairs){words_gather(records, index),
                               words_gather((const uint32_t *)records + 1, index)};
#endif
}

#endif
