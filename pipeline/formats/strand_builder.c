#include "pipeline/formats/strand_builder.h"

#include "pipeline/formats/text.h"

#include <cglm/cglm.h>
#include <stdlib.h>
#include <string.h>

static uint32_t point_count(const struct strand_builder *builder)
{
    return (uint32_t)(builder->points.size / sizeof(vec3));
}

// Pads the colours with white, up to the number of points.
static bool colors_pad(struct strand_builder *builder)
{
    size_t missing = (size_t)point_count(builder) * 3 - builder->colors.size;
    if (!bytes_reserve(&builder->colors, missing))
        return fail_no_memory(builder->reading->failure);
    memset(builder->colors.data + builder->colors.size, 255, missing);
    builder->colors.size += missing;
    return true;
}

// Pads the widths with NaN, up to the number of points.
static bool widths_pad(struct strand_builder *builder)
{
    while (builder->widths.size < point_count(builder) * sizeof(float))
        if (!reading_append(builder->reading, &builder->widths, &(float){NAN}, sizeof(float)))
            return false;
    return true;
}

bool strand_builder_add(struct strand_builder *builder, const float point[3], const uint8_t *color)
{
    return strand_builder_add_wide(builder, point, color, NAN);
}

bool strand_builder_add_wide(struct strand_builder *builder, const float point[3],
                             const uint8_t *color, float width)
{
    struct reading *reading = builder->reading;
    uint32_t count = point_count(builder);
    builder->out_of_range |= !point_in_range(point);
    if (count > builder->start) {
        const float *last = ((vec3 *)builder->points.data)[count - 1];
        if (last[0] == point[0] && last[1] == point[1] && last[2] == point[2]) {
            builder->repeats++;
            return true;
        }
    }
    if (!reading_limit(reading, count + UINT64_C(1), reading->limits.points, "points"))
        return false;
    if (color && !(colors_pad(builder) && reading_append(reading, &builder->colors, color, 3)))
        return false;
    if (width >= 0 && width <= MAX_WIDTH &&
        !(widths_pad(builder) && reading_append(reading, &builder->widths, &width, sizeof width)))
        return false;
    builder->any_color |= color != NULL;
    return reading_append(reading, &builder->points, point, sizeof(vec3));
}

void strand_builder_set_group(struct strand_builder *builder, struct span name)
{
    size_t size = name.size < NAME_MAX_BYTES ? name.size : NAME_MAX_BYTES;
    if (size)
        memcpy(builder->group_name, name.data, size);
    builder->group_name[size] = '\0';
    text_make_printable(builder->group_name, sizeof builder->group_name);
    builder->group_changed = true;
}

// Notes the group of the strand that is ending.
static bool group_append(struct strand_builder *builder)
{
    struct reading *reading = builder->reading;
    if (!builder->groups.size && !builder->group_name[0])
        return true;
    // The strands before the first name are a group that has none.
    while (builder->groups.size / sizeof(uint16_t) < builder->offsets.size / sizeof(uint32_t))
        if (!group_table_find(&builder->group_table, reading, "", &builder->group) ||
            !reading_append(reading, &builder->groups, &builder->group, sizeof builder->group))
            return false;
    if (builder->group_changed &&
        !group_table_find(&builder->group_table, reading, builder->group_name, &builder->group))
        return false;
    builder->group_changed = false;
    return reading_append(reading, &builder->groups, &builder->group, sizeof builder->group);
}

bool strand_builder_is_unused(const struct strand_builder *builder)
{
    return !builder->start && !builder->left_out.no_length && !builder->left_out.out_of_range &&
           !builder->left_out.too_long;
}

bool strand_builder_end(struct strand_builder *builder)
{
    struct reading *reading = builder->reading;
    uint32_t start = builder->start;
    uint32_t count = point_count(builder) - start;
    size_t *fault = builder->out_of_range       ? &builder->left_out.out_of_range
                    : count < 2                 ? &builder->left_out.no_length
                    : count > STRAND_MAX_POINTS ? &builder->left_out.too_long
                                                : NULL;
    builder->left_out.repeats += fault ? 0 : builder->repeats;
    builder->repeats = 0;
    builder->out_of_range = false;
    if (fault) {
        ++*fault;
        builder->points.size = start * sizeof(vec3);
        if (builder->colors.size > (size_t)start * 3)
            builder->colors.size = (size_t)start * 3;
        if (builder->widths.size > start * sizeof(float))
            builder->widths.size = start * sizeof(float);
        return true;
    }
    builder->start += count;
    return reading_limit(reading, builder->offsets.size / sizeof start + 1, reading->limits.strands,
                         "strands") &&
           group_append(builder) &&
           reading_append(reading, &builder->offsets, &start, sizeof start);
}

bool strand_builder_add_packed(struct strand_builder *builder, const uint8_t *data, size_t count,
                               size_t stride)
{
    for (size_t i = 0; i < count; i++) {
        vec3 point;
        memcpy(point, data + i * stride, sizeof point);
        if (!strand_builder_add(builder, point, NULL))
            return false;
    }
    return strand_builder_end(builder);
}

static float strand_length(const struct strands *strands, uint32_t strand)
{
    float length = 0;
    for (uint32_t i = strands->offsets[strand] + 1; i < strands->offsets[strand + 1]; i++)
        length += glm_vec3_distance(strands->points[i - 1], strands->points[i]);
    return length;
}

static int float_compare(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

// Rounding in an exporter leaves strands that are a speck beside the others.
static bool specks_remove(struct strand_builder *builder, struct strands *strands)
{
    uint32_t count = strands->count;
    float *lengths = calloc(count, 2 * sizeof *lengths);
    if (!lengths)
        return fail_no_memory(builder->reading->failure);
    float *sorted = lengths + count;
    for (uint32_t i = 0; i < count; i++)
        lengths[i] = sorted[i] = strand_length(strands, i);
    qsort(sorted, count, sizeof *sorted, float_compare);
    float least = sorted[count / 2] * 1e-4f;

    uint32_t end = 0;
    strands->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = strands->offsets[i];
        uint32_t points = strands->offsets[i + 1] - first;
        if (lengths[i] <= least)
            continue;
        if (end != first)
            memmove(strands->points + end, strands->points + first, points * sizeof(vec3));
        if (end != first && strands->colors)
            memmove(strands->colors + end, strands->colors + first, (size_t)points * 3);
        if (end != first && strands->widths)
            memmove(strands->widths + end, strands->widths + first, points * sizeof(float));
        if (strands->groups)
            strands->groups[strands->count] = strands->groups[i];
        strands->offsets[strands->count++] = end;
        end += points;
    }
    strands->offsets[strands->count] = end;
    builder->left_out.no_length += count - strands->count;
    free(lengths);
    return true;
}

static void left_out_warn(struct reading *reading, size_t count, const char *noun, const char *why)
{
    if (count)
        reading_warn(reading, "%zu %s%s%s %s left out", count, noun, count == 1 ? "" : "s", why,
                     count == 1 ? "was" : "were");
}

static void placeholder_colors_remove(struct reading *reading, struct strands *strands)
{
    const uint8_t *bytes = (const uint8_t *)strands->colors;
    size_t size = (size_t)strands->offsets[strands->count] * 3;
    if (!bytes || (bytes[0] != 0 && bytes[0] != 255) || memcmp(bytes, bytes + 1, size - 1) != 0)
        return;
    reading_warn(reading, "the file's colour is plain %s, which was taken for a placeholder",
                 bytes[0] ? "white" : "black");
    free(strands->colors);
    strands->colors = NULL;
}

static void widths_remove(struct strands *strands)
{
    free(strands->widths);
    strands->widths = NULL;
}

// Reports the mean width, and keeps each point's only if they differ.
static void widths_settle(struct reading *reading, struct strands *strands)
{
    float *widths = strands->widths, least = INFINITY, most = 0;
    size_t count = strands->offsets[strands->count], known = 0;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(widths[i])) {
            known++;
            sum += widths[i];
            least = widths[i] < least ? widths[i] : least;
            most = widths[i] > most ? widths[i] : most;
        }
    float mean = reading->out->report.strand_width = known ? (float)(sum / (double)known) : 0;
    for (size_t i = 0; known < count && i < count; i++)
        widths[i] = isnan(widths[i]) ? mean : widths[i];
    // Blending equal widths along a curve leaves them a few bits apart.
    if (least >= 0.9999f * most)
        widths_remove(strands);
}

// Human hair is about 2e-4 of a groom's diagonal. Sparse grooms are given much wider strands.
static void placeholder_width_remove(struct reading *reading, struct strands *strands)
{
    float *width = &reading->out->report.strand_width;
    if (*width == 0)
        return;
    vec3 box[2];
    glm_aabb_invalidate(box);
    for (uint32_t i = 0; i < strands->offsets[strands->count]; i++) {
        glm_vec3_minv(box[0], strands->points[i], box[0]);
        glm_vec3_maxv(box[1], strands->points[i], box[1]);
    }
    float size = glm_aabb_size(box);
    if (*width >= 2e-5f * size && *width <= 5e-3f * size)
        return;
    reading_warn(reading,
                 "the file's strand thickness of %g does not suit a groom %.3g across, and was "
                 "ignored; strand_width sets one",
                 *width, size);
    *width = 0;
    widths_remove(strands);
}

static bool strands_hand_over(struct strand_builder *builder)
{
    struct reading *reading = builder->reading;
    struct strands *strands = &reading->out->payload.strands;
    uint32_t count = (uint32_t)(builder->offsets.size / sizeof(uint32_t));
    if (!reading_append(reading, &builder->offsets, &builder->start, sizeof builder->start) ||
        (builder->any_color && !colors_pad(builder)) ||
        (builder->widths.size && !widths_pad(builder)))
        return false;
    reading->out->payload.kind = ASSET_STRANDS;
    *strands =
        (struct strands){.count = count,
                         .offsets = bytes_take(&builder->offsets),
                         .points = bytes_take(&builder->points),
                         .colors = bytes_take(&builder->colors),
                         .widths = builder->widths.size ? bytes_take(&builder->widths) : NULL,
                         .groups = bytes_take(&builder->groups)};
    group_table_hand_over(&builder->group_table, strands);
    if (count && !specks_remove(builder, strands))
        return false;
    if (!strands->count)
        return fail(reading->failure, FAILURE_DAMAGED,
                    "this %s file has no strand that can be drawn: %zu have no length, %zu have a "
                    "point that is not a number or out of range, and %zu have over %d points",
                    reading->title, builder->left_out.no_length, builder->left_out.out_of_range,
                    builder->left_out.too_long, STRAND_MAX_POINTS);

    left_out_warn(reading, builder->left_out.no_length, "strand", " with no length");
    left_out_warn(reading, builder->left_out.out_of_range, "strand",
                  " with a point that is not a number or out of range");
    left_out_warn(reading, builder->left_out.too_long, "strand", " with over 65536 points");
    left_out_warn(reading, builder->left_out.repeats, "repeated point", "");
    placeholder_colors_remove(reading, strands);
    if (strands->widths)
        widths_settle(reading, strands);
    if (!builder->trusts_widths)
        placeholder_width_remove(reading, strands);
    return true;
}

bool strand_builder_finish(struct strand_builder *builder, bool ok)
{
    ok = ok && strands_hand_over(builder);
    bytes_clear(&builder->offsets);
    bytes_clear(&builder->points);
    bytes_clear(&builder->colors);
    bytes_clear(&builder->widths);
    bytes_clear(&builder->groups);
    group_table_clear(&builder->group_table);
    return ok;
}
