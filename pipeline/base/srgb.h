// The sRGB transfer function of IEC 61966-2-1. shaders/shared/color.h has it for vectors of pixels.
#ifndef GROOMD_PIPELINE_BASE_SRGB_H
#define GROOMD_PIPELINE_BASE_SRGB_H

#include <math.h>

static inline float srgb_to_linear(float encoded)
{
    return encoded < 0.04045f ? encoded / 12.92f : powf((encoded + 0.055f) / 1.055f, 2.4f);
}

static inline float linear_to_srgb(float linear)
{
    return linear <= 0.0031308f ? 12.92f * linear : 1.055f * powf(linear, 1 / 2.4f) - 0.055f;
}

#endif
