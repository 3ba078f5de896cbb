// How far styling reaches, and how much detail a bundle needs.
#ifndef GROOMD_SHADERS_SHARED_STYLE_BOUNDS_H
#define GROOMD_SHADERS_SHARED_STYLE_BOUNDS_H

#include "shaders/shared/strand.h"

#define TWO_PI (2.0f * PI)

// Every styling operator has a row here. The bounds, the segment counts and the test for a plain
// style all come from this table. The rows may name `style` and `bundle`.
//   SWING(amplitude, frequency, reach, slope) is an oscillation along the strand. `slope` is the
//   mean square of its slope, relative to the greatest. SHIFT(strength, reach) is any other
//   operator, which does nothing at a strength of 0.
// `reach` is the farthest that it moves a point out of the box of the bundle's guides.
// clang-format off
#define STYLE_OPERATORS(SWING, SHIFT) \
    SWING(style.curl_radius, style.curl_frequency, \
          1.3f * (1.0f + CURL_LIFT) * style.curl_radius, 0.8f) \
    SWING(style.wave_amplitude, style.wave_frequency, 2.0f * style.wave_amplitude, 0.4f) \
    SWING(style.kink_amplitude, style.kink_frequency, \
          1.42f * (style.kink_amplitude + style.scatter), 0.6f) \
    SHIFT(style.scatter, 0.0f) /* its reach is in the row above */ \
    SWING(style.frizz_amplitude, style.frizz_frequency, \
          style.frizz_amplitude * (style.flyaway_fraction > 0.0f ? 6.2f : 3.1f), 0.4f) \
    SHIFT(style.flyaway_amplitude, style.flyaway_amplitude) \
    SHIFT(style.wind_strength, 1.2f * style.wind_strength * bundle.speed) \
    SHIFT(style.clump_amount + style.subclump_amount, 0.0f) /* clump_reach has their reach */ \
    SHIFT(style.taper_slope * style.taper_start, 0.0f) /* from the root, it needs no points */ \
    SHIFT(style.strand_cut + style.lock_cut + (1.0f - style.kept), 0.0f)
// clang-format on
#define SKIP_SHIFT(strength, reach)

SHARED bool style_is_plain(style_params style)
{
    float change = 0.0f;
#define SHIFT_CHANGE(strength, reach) change += (strength);
#define SWING_CHANGE(amplitude, frequency, reach, slope) change += (amplitude);
    STYLE_OPERATORS(SWING_CHANGE, SHIFT_CHANGE)
    return change == 0.0f;
}

// Clumping moves a strand within its bundle's quad or beyond it, so the bundle's shape bounds it.
SHARED real clump_reach(style_params style, bundle_record bundle)
{
    real pull = real_min(splat(1.2f * bundle.spread), splat(MAX_PULL_GROWTH)) *
                (style.clump_amount * (style.clump_size + style.subclump_size) +
                 style.subclump_amount * style.subclump_size);
    return real_min(pull, splat(2.0f * MAX_CLUMP_SHIFT * bundle.widest));
}

// The farthest that a strand gets from the box of its bundle's points.
SHARED real style_reach(style_params style, bundle_record bundle)
{
    float offset = 0.0f, overshoot = 0.15f * bundle.longest_segment;
#define SHIFT_REACH(strength, reach) offset += (reach);
#define SWING_REACH(amplitude, frequency, reach, slope) offset += (reach);
    STYLE_OPERATORS(SWING_REACH, SHIFT_REACH)
    return clump_reach(style, bundle) + overshoot + offset;
}

// The segments a metre that keep an oscillation within `tolerance` of its curve. A steep one
// adds to the strand's length and turns its highlights at any distance, so it is never dropped.
SHARED real oscillation_rate(float amplitude, float frequency, real tolerance)
{
    float steep = TWO_PI * frequency * amplitude > 0.3f ? 4.0f : 0.0f;
    real per_turn = TWO_PI * real_sqrt(amplitude / (8.0f * tolerance));
    return frequency * real_max(per_turn, splat(steep));
}

// A chord of a curve misses it by |P''| / (8 segments^2).
SHARED real segments_within(style_params style, bundle_record bundle, real tolerance)
{
    real rate = splat(0.0f);
#define SWING_RATE(amplitude, frequency, reach, slope)                                             \
    rate = real_max(rate, oscillation_rate(amplitude, frequency, tolerance));
    STYLE_OPERATORS(SWING_RATE, SKIP_SHIFT)
    real bend = (bundle.bend + 2.0f * style.wind_strength * bundle.speed) / (8.0f * tolerance);
    real own = real_max(real_sqrt(bend), real_of(splat_bits(bundle.min_segments)));
    return real_max(style.kept * real_max(own, rate * bundle.speed), taper_segments(style));
}

// The fraction of its strands that a groom keeps at `scale` pixels a metre: a number that grows
// with its size on the screen, more slowly once that is large. At a lambda of 3, no strand is
// widened past 0.4 pixels, or past 1.5 mm, where its edges would stand out of its shadow.
SHARED real auto_fraction(float lambda, real scale, float groom_size, float strand_width,
                          float strand_count)
{
    real wanted = real_min(30.0f * groom_size * scale, 380.0f * real_sqrt(groom_size * scale));
    real widest = real_min(0.4f / scale, splat(0.0015f));
    return real_min(lambda * real_max(wanted / strand_count, strand_width / (3.0f * widest)),
                    splat(1.0f));
}

SHARED real oscillation_slope(float amplitude, float frequency, real segment)
{
    real half_angle = real_min(0.5f * frequency * segment, splat(0.25f));
    real slope = 2.0f * amplitude * sine(half_angle) / segment;
    return slope * slope;
}

// How many times longer the styling makes a strand that is sampled every `segment` metres.
SHARED real style_stretch(style_params style, real segment)
{
    real square = splat(1.0f);
#define SWING_STRETCH(amplitude, frequency, reach, slope)                                          \
    square += (slope)*oscillation_slope(amplitude, frequency, segment);
    STYLE_OPERATORS(SWING_STRETCH, SKIP_SHIFT)
    return real_sqrt(square);
}

#endif
