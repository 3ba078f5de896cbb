// How wide a strand is along its length, as a multiple of its groom's strand width.
#ifndef GROOMD_SHADERS_SHARED_WIDTH_H
#define GROOMD_SHADERS_SHARED_WIDTH_H

#include "shaders/shared/basics.h"

#define MIN_WIDTH_FACTOR 0.001f // a line with no width at all has no density

// A point's width is one byte: the square root of its share of the thickest in its bundle. `word`
// holds the bytes of four points.
SHARED real width_unpack(bits word, bits point, float thickest)
{
    real root = real_of(word >> (8u * (point & 3u)) & 255u) * (1.0f / 255.0f);
    return thickest * root * root;
}

// `along` runs from 0 to 1 over what is drawn of the strand.
SHARED real width_tapered(style_params style, real width, real along)
{
    real lost = style.taper_slope * real_max(along - style.taper_start, splat(0.0f));
    return real_max(width * (1.0f - lost), splat(MIN_WIDTH_FACTOR));
}

// The segments that keep a strand's area within about 1%, where one spans the start of the taper.
SHARED real taper_segments(style_params style)
{
    return real_sqrt(splat(style.taper_start > 0.0f ? 12.0f * style.taper_slope : 0.0f));
}

#endif
