#include "pipeline/authoring/groups.h"

#include "pipeline/api/name_patterns.h"
#include "pipeline/assets/groom/groom.h"

#include <stdlib.h>
#include <string.h>

bool group_matches(const struct strands *strands, uint32_t group, const char *patterns)
{
    struct span name = span_of(name_at(&strands->names, strands->group_names[group]));
    for (struct span pattern; (pattern = pattern_next(&patterns)).size;)
        if (pattern_matches(pattern, name))
            return true;
    return false;
}

static void strand_copy(const struct strands *source, uint32_t strand, struct strands *out)
{
    uint32_t from = source->offsets[strand], count = source->offsets[strand + 1] - from;
    uint32_t to = out->offsets[out->count];
    memcpy(out->points + to, source->points + from, count * sizeof *out->points);
    if (out->colors && source->colors)
        memcpy(out->colors + to, source->colors + from, count * sizeof *out->colors);
    if (out->widths && source->widths)
        memcpy(out->widths + to, source->widths + from, count * sizeof *out->widths);
    out->offsets[++out->count] = to + count;
}

struct asset *groom_without_groups(const struct asset_info *groom, const bool *hidden,
                                   struct failure *failure)
{
    const struct strands *source = groom->strands;
    size_t points = 0;
    for (uint32_t i = 0; i < source->count; i++)
        points += hidden[source->groups[i]] ? 0 : source->offsets[i + 1] - source->offsets[i];
    if (!points) {
        fail(failure, FAILURE_INVALID, "hide leaves no strand of the groom");
        return NULL;
    }
    struct strands kept = {
        .offsets = calloc((size_t)source->count + 1, sizeof *kept.offsets),
        .points = calloc(points, sizeof *kept.points),
        .colors = source->colors ? calloc(points, sizeof *kept.colors) : NULL,
        .widths = source->widths ? calloc(points, sizeof *kept.widths) : NULL,
    };
    if (!kept.offsets || !kept.points || !kept.colors != !source->colors ||
        !kept.widths != !source->widths) {
        strands_clear(&kept);
        fail_no_memory(failure);
        return NULL;
    }
    for (uint32_t i = 0; i < source->count; i++)
        if (!hidden[source->groups[i]])
            strand_copy(source, i, &kept);
    float mean = strands_mean_width(&kept);
    struct groom_params params = {
        .metre = groom->metre,
        .strand_width = groom->strand_width * (mean > 0 ? mean / strands_mean_width(source) : 1),
        .coarse_occlusion = true,
    };
    return asset_from_strands(&kept, &params, failure);
}
