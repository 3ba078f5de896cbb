// Moves values between lanes, so that the few lanes that still have work can fill whole vectors.
#ifndef GROOMD_PIPELINE_NATIVE_PACKING_H
#define GROOMD_PIPELINE_NATIVE_PACKING_H

#include "shaders/shared/basics.h"

// Each lane takes the value of the lane that `order` names, modulo LANES.
SHARED bits bits_pick(bits values, bits order)
{
#if LANES == 16
    return (bits)_mm512_permutexvar_epi32((__m512i)order, (__m512i)values);
#elif LANES == 8
    return (bits)_mm256_permutevar8x32_epi32((__m256i)values, (__m256i)order);
#else
    order %= LANES;
    return (bits){values[order[0]], values[order[1]], values[order[2]], values[order[3]]};
#endif
}

SHARED real real_pick(real values, bits order)
{
    return (real)bits_pick((bits)values, order);
}

SHARED v3 v3_pick(v3 values, bits order)
{
    return v3_make(real_pick(values.x, order), real_pick(values.y, order),
                   real_pick(values.z, order));
}

SHARED uint32_t lanes_count(uint32_t lanes)
{
#if LANES == 4
    return (uint32_t)(UINT64_C(0x4332322132212110) >> 4 * lanes) & 15;
#else
    return (uint32_t)__builtin_popcount(lanes);
#endif
}

// The order that brings a set of lanes to the front.
SHARED bits packing_order(uint32_t lanes)
{
#if LANES == 16
    return (bits)_mm512_maskz_compress_epi32((__mmask16)lanes, (__m512i)lane_indices());
#else
    // For each set of four lanes, its members as hexadecimal digits.
    static const uint16_t members[16] = {0, 0,    1,    0x10,  2,    0x20,  0x21,  0x210,
                                         3, 0x30, 0x31, 0x310, 0x32, 0x320, 0x321, 0x3210};
    uint32_t digits = members[lanes & 15] | (members[lanes >> 4] + 0x4444u)
                                                << 4 * lanes_count(lanes & 15);
    return splat_bits(digits) >> 4 * lane_indices();
#endif
}

#endif
