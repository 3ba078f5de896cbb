// The C side of the small dialect in which shaders/*.h are written: every value is a vector
// with a strand or a pixel in each lane. Define LANES first, as 4, 8 or 16, to suit the instruction
// set.
#ifndef GROOMD_SHADERS_SHARED_LANES_H
#define GROOMD_SHADERS_SHARED_LANES_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#ifdef __SSE2__
#include <immintrin.h>
#endif

#ifndef LANES
#define LANES 4
#endif

#define SHARED static inline __attribute__((always_inline, unused))
#define float_of(x) ((float)(x))
#define UNROLLED _Pragma("GCC unroll 32")

typedef float real __attribute__((vector_size(4 * LANES)));
typedef uint32_t bits __attribute__((vector_size(4 * LANES)));
typedef int32_t whole __attribute__((vector_size(4 * LANES)));
typedef whole mask; // what a comparison gives
typedef struct {
    real x, y, z;
} v3;
typedef struct {
    real x, y, z, w;
} real4;
typedef struct {
    bits x, y, z, w;
} bits4;

#if LANES == 16
#define INTRINSIC(name) _mm512_##name##_ps
#elif LANES == 8
#define INTRINSIC(name) _mm256_##name##_ps
#elif defined(__SSE2__)
#define INTRINSIC(name) _mm_##name##_ps
#endif

SHARED real splat(float x)
{
    return x - (real){0};
}

SHARED bits splat_bits(uint32_t x)
{
    return x + (bits){0};
}

SHARED bits lane_indices(void)
{
    bits indices = {0};
    for (uint32_t lane = 0; lane < LANES; lane++)
        indices[lane] = lane;
    return indices;
}

// Both conversions go through signed integers, as the hardware's do.
SHARED real real_of(bits x)
{
    return __builtin_convertvector((whole)x, real);
}

SHARED bits bits_of(real x)
{
    return (bits) __builtin_convertvector(x, whole);
}

SHARED bits bits_choose(mask condition, bits then, bits otherwise)
{
    return ((bits)condition & then) | (~(bits)condition & otherwise);
}

SHARED real real_choose(mask condition, real then, real otherwise)
{
#if LANES == 8
    return _mm256_blendv_ps(otherwise, then, (real)condition);
#else
    return (real)bits_choose(condition, (bits)then, (bits)otherwise);
#endif
}

// One bit for each lane in which a comparison holds.
SHARED uint32_t lane_mask(mask condition)
{
#if LANES == 16
    return _mm512_test_epi32_mask((__m512i)condition, (__m512i)condition);
#elif defined(INTRINSIC)
    return (uint32_t)INTRINSIC(movemask)((real)condition);
#else
    uint32_t set = 0;
    for (int lane = 0; lane < LANES; lane++)
        set |= (uint32_t)(condition[lane] & 1) << lane;
    return set;
#endif
}

SHARED bool any_lane(mask condition)
{
    return lane_mask(condition);
}

SHARED mask both(mask a, mask b)
{
    return a & b;
}

SHARED mask either(mask a, mask b)
{
    return a | b;
}

SHARED mask unless(mask a)
{
    return ~a;
}

SHARED bits real_as_bits(real x)
{
    return (bits)x;
}

SHARED real bits_as_real(bits x)
{
    return (real)x;
}

SHARED real real_min(real a, real b)
{
#ifdef INTRINSIC
    return INTRINSIC(min)(a, b);
#else
    return real_choose(a < b, a, b);
#endif
}

SHARED real real_max(real a, real b)
{
#ifdef INTRINSIC
    return INTRINSIC(max)(a, b);
#else
    return real_choose(b < a, a, b);
#endif
}

SHARED real real_abs(real x)
{
    return (real)((bits)x & 0x7fffffffu);
}

SHARED real real_floor(real x)
{
#if LANES > 4
    return INTRINSIC(floor)(x);
#else
    real truncated = real_of(bits_of(x));
    return real_choose(x < truncated, truncated - 1.0f, truncated);
#endif
}

SHARED real real_sqrt(real x)
{
#ifdef INTRINSIC
    return INTRINSIC(sqrt)(x);
#else
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = sqrtf(x[lane]);
    return x;
#endif
}

// Within 4e-6 of its value, and 0 below 2^-100, since denormal numbers are slow.
SHARED real real_exp2(real x)
{
    real clamped = real_min(real_max(x, splat(-100)), splat(126));
    real power = real_floor(clamped), f = clamped - power;
    real mantissa = 1.0f + f * (0.6930440f + f * (0.2412827f + f * (0.0522406f + f * 0.0134267f)));
    return real_choose(x > -100.0f, (real)((bits)mantissa + (bits_of(power) << 23)), splat(0));
}

// For x above 0, by the series of atanh around a mantissa of 1.
SHARED real real_log2(real x)
{
    whole power = (whole)((bits)x - 0x3f3504f3u) >> 23;
    real mantissa = (real)((bits)x - ((bits)power << 23));
    real s = (mantissa - 1.0f) / (mantissa + 1.0f), square = s * s;
    return real_of((bits)power) + s * (2.8853901f + square * (0.9617967f + square * 0.5989f));
}

SHARED bits4 bits4_make(bits x, bits y, bits z, bits w)
{
    return (bits4){x, y, z, w};
}

SHARED v3 v3_make(real x, real y, real z)
{
    return (v3){x, y, z};
}

SHARED v3 v3_add(v3 a, v3 b)
{
    return (v3){a.x + b.x, a.y + b.y, a.z + b.z};
}

SHARED v3 v3_sub(v3 a, v3 b)
{
    return (v3){a.x - b.x, a.y - b.y, a.z - b.z};
}

SHARED v3 v3_scale(v3 a, real s)
{
    return (v3){a.x * s, a.y * s, a.z * s};
}

SHARED real v3_dot(v3 a, v3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

SHARED v3 v3_cross(v3 a, v3 b)
{
    return (v3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

#endif
