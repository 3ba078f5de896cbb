// 16-bit floats, for textures.
#ifndef GROOMD_PIPELINE_BASE_HALF_H
#define GROOMD_PIPELINE_BASE_HALF_H

#include "pipeline/base/bounds.h"

#include <string.h>

// For values that are not negative. Those past the greatest half become it.
static inline uint16_t half_of(float value)
{
    // The product has a half's exponent, subnormal ones included.
    float rebased = clampf(value, 0, 65504) * 0x1p-112f;
    uint32_t pattern;
    memcpy(&pattern, &rebased, sizeof pattern);
    return (uint16_t)((pattern + 0x1000) >> 13);
}

#endif
