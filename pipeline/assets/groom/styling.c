#include "pipeline/assets/groom/styling.h"

#include "pipeline/base/bounds.h"
#include "shaders/shared/style_bounds.h"

static const float full_detail_tolerance = 0.00005f; // about half a real strand's width

static float frequency_of(float amplitude, float period)
{
    return amplitude > 0 ? 1 / fmaxf(period, 0.0005f) : 0;
}

_Static_assert(sizeof(struct style) == 24 * sizeof(float),
               "a new operator needs its fields in styling_prepare, and a row in STYLE_OPERATORS");

style_params styling_prepare(const struct groom *groom, const struct style *style)
{
    if (!style)
        style = &style_default;
    bool can_clump = groom->layer_count;
    return (style_params){
        .clump_amount = can_clump ? style->clump.amount : 0,
        .clump_size = fmaxf(style->clump.size, 0.0005f),
        .clump_delay = exp2f(2 - 6 * style->clump.shape),
        .scatter = style->clump.scatter,
        .subclump_amount = can_clump ? style->subclump.amount : 0,
        .subclump_size = fmaxf(style->subclump.size, 0.0005f),
        .flyaway_fraction = style->flyaways.fraction,
        .flyaway_amplitude = style->flyaways.fraction > 0 ? style->flyaways.amplitude : 0,
        .curl_radius = style->curl.radius,
        .curl_frequency = frequency_of(style->curl.radius, style->curl.period),
        .curl_variation = style->curl.variation,
        .strand_cut = style->length.variation,
        .wave_amplitude = style->wave.amplitude,
        .wave_frequency = frequency_of(style->wave.amplitude, style->wave.period),
        .wave_variation = style->wave.variation,
        .lock_cut = style->length.clump_variation,
        .kink_amplitude = style->kink.amplitude,
        .kink_frequency = frequency_of(style->kink.amplitude, style->kink.period),
        .frizz_amplitude = style->frizz.amplitude,
        .frizz_frequency = frequency_of(style->frizz.amplitude, style->frizz.period),
        .kept = clampf(style->length.scale, 0.01f, 1),
        .seed = style->seed,
        .taper_start = style->taper.amount > 0 ? style->taper.start : 0,
        .taper_slope = style->taper.amount / fmaxf(1 - style->taper.start, 0.01f),
    };
}

void styling_add_wind(style_params *style, const float direction[3], float speed, double time)
{
    const double gusts_a_second = 0.4, flutters_a_second = 1.3;
    if (!(speed > 0))
        return;
    style->wind_x = direction[0];
    style->wind_y = direction[1];
    style->wind_z = direction[2];
    // Hair that is pushed sideways gets longer, so a storm must not push much further than a
    // breeze.
    style->wind_strength = 0.7f * tanhf(speed / 8);
    style->gust_phase = (float)fmod(time * gusts_a_second, 1);
    style->flutter_phase = (float)fmod(time * flutters_a_second, 1);
}

uint32_t styling_full_segments(const struct groom *groom, const style_params *style)
{
    if (!groom->layer_count && style_is_plain(*style))
        return 0;
    float needed = 8; // drift and clumping bend even a straight guide
    for (uint32_t i = 0; i < groom->bundle_count; i++) {
        float own = segments_within(*style, groom->bundles[i], splat(full_detail_tolerance))[0];
        needed = own > needed ? own : needed;
    }
    // A whole number between each two layers puts a point on every layer.
    uint32_t intervals = groom->layer_count ? groom->layer_count - 1 : 1;
    uint32_t each = (uint32_t)ceilf(fminf(needed, MAX_SEGMENTS) / (float)intervals);
    return each * intervals < MAX_SEGMENTS ? each * intervals : MAX_SEGMENTS;
}

float styling_reach(const style_params *style, const bundle_record *bundle)
{
    return style_reach(*style, *bundle)[0];
}
