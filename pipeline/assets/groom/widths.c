// Packs the widths of explicit strands, as shaders/shared/width.h reads them.
#include "pipeline/assets/groom/groom.h"

#include <math.h>
#include <stdlib.h>

// The most that drawing with fewer segments may change a strand's widths, as a mean share of them.
static const float width_tolerance = 0.04f;

float strands_mean_width(const struct strands *strands)
{
    size_t count = strands->widths ? strands->offsets[strands->count] : 0;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += strands->widths[i];
    return count ? (float)(sum / (double)count) : 0;
}

// `at` counts points, from 0 to `last`.
static float width_between(const float *widths, uint32_t last, float at)
{
    uint32_t index = at < (float)last ? (uint32_t)at : last - 1;
    return widths[index] + (widths[index + 1] - widths[index]) * (at - (float)index);
}

static bool segments_suffice(const float *widths, uint32_t last, uint32_t segments)
{
    float error = 0, sum = 0, step = (float)last / (float)segments;
    float to = widths[0];
    for (uint32_t segment = 0, i = 0; segment < segments; segment++) {
        float start = (float)segment * step, from = to;
        to = width_between(widths, last, start + step);
        for (; i <= last && (float)i <= start + step; i++) {
            error += fabsf(from + (to - from) * ((float)i - start) / step - widths[i]);
            sum += widths[i];
        }
    }
    return error <= width_tolerance * sum;
}

static const float *strand_widths(const struct groom *groom, const struct strands *source,
                                  uint32_t strand)
{
    return source->widths + source->offsets[groom->source_strands[strand]];
}

static void bundle_pack(struct groom *groom, bundle_record *bundle, const struct strands *source,
                        float mean)
{
    uint32_t end = bundle->first_strand + bundle->strand_count;
    float thickest = 0;
    for (uint32_t strand = bundle->first_strand; strand < end; strand++) {
        const float *widths = strand_widths(groom, source, strand);
        uint32_t last = groom->strands[strand].point_count - 1;
        for (uint32_t i = 0; i <= last; i++)
            thickest = widths[i] > thickest ? widths[i] : thickest;
        while (bundle->min_segments < last && !segments_suffice(widths, last, bundle->min_segments))
            bundle->min_segments =
                2 * bundle->min_segments < last ? 2 * bundle->min_segments : last;
    }
    bundle->thickest = thickest / mean;
    for (uint32_t strand = bundle->first_strand; thickest > 0 && strand < end; strand++) {
        const float *widths = strand_widths(groom, source, strand);
        uint8_t *packed = (uint8_t *)groom->widths + groom->strands[strand].first_point;
        for (uint32_t i = 0; i < groom->strands[strand].point_count; i++)
            packed[i] = (uint8_t)lrintf(255 * sqrtf(widths[i] / thickest));
    }
}

bool widths_pack(struct groom *groom, const struct strands *source)
{
    float mean = strands_mean_width(source);
    if (!isnormal(mean))
        return true;
    groom->widths = calloc(groom_width_words(groom), sizeof *groom->widths);
    for (uint32_t i = 0; groom->widths && i < groom->bundle_count; i++)
        bundle_pack(groom, &groom->bundles[i], source, mean);
    return groom->widths;
}
