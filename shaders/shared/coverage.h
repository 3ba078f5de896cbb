// A pixel's coverage mask has a bit for each point of a 5 x 5 grid. The grid is turned so that no
// two points share an x or a y, since most strands run near an axis.
#ifndef GROOMD_SHADERS_SHARED_COVERAGE_H
#define GROOMD_SHADERS_SHARED_COVERAGE_H

#include "shaders/shared/basics.h"

// Bit 5 (i + 2) + (j + 2) is the point at ((5 i + j) / 25, (5 j - i) / 25) from the pixel's middle.
#define MASK_POINTS 25.0f
#define EVERY_FIFTH_BIT 0x108421u

// A strand in one pixel, with the axes swapped if it is steep, so that it runs along x.
RECORD(pixel_strip)
{
    mask is_steep;
    real slope;
    real middle;     // its y at the pixel's middle, from there
    real half_width; // along y
    real begin, end; // along x, from the pixel's edge
};

// The first point at or past `place` in a line of five, as a bit, if they are `stride` bits apart.
SHARED bits first_bit_from(real place, bits stride)
{
    return splat_bits(1u) << stride * bits_of(real_clamp(place + 3.0f, 0.0f, 5.0f));
}

SHARED bits strip_mask(pixel_strip strip)
{
    real turn = real_choose(strip.is_steep, splat(-1.0f), splat(1.0f));
    bits across = bits_choose(strip.is_steep, splat_bits(5u), splat_bits(1u)), along = 6u - across;
    bits line = bits_choose(strip.is_steep, splat_bits(EVERY_FIFTH_BIT), splat_bits(31u));
    // The strip covers one run of points in each of the five lines that cross it.
    real scale = 1.0f / (5.0f - turn * strip.slope), rise = (turn + 5.0f * strip.slope) * scale;
    real low = 25.0f * scale * (strip.middle - strip.half_width);
    real high = 25.0f * scale * (strip.middle + strip.half_width);
    bits covered = splat_bits(0u);
    UNROLLED
    for (uint k = 0u; k < 5u; k++) {
        real risen = (float_of(k) - 2.0f) * rise;
        bits run = first_bit_from(high + risen, across) - first_bit_from(low + risen, across);
        covered |= (run & line) << along * k;
    }
    // Where two segments meet in a pixel, each takes whole lines.
    bits spanned = first_bit_from(5.0f * strip.end - 2.5f, along) -
                   first_bit_from(5.0f * strip.begin - 2.5f, along);
    return covered & bits_choose(strip.is_steep, spanned * EVERY_FIFTH_BIT, spanned);
}

SHARED real mask_share(bits points)
{
    bits pairs = points - (points >> 1 & 0x55555555u);
    bits fours = (pairs & 0x33333333u) + (pairs >> 2 & 0x33333333u);
    return real_of(((fours + (fours >> 4)) & 0x0f0f0f0fu) * 0x01010101u >> 24) / MASK_POINTS;
}

#endif
