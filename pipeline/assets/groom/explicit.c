// Prepares explicit strands: sorts them into bundles of neighbours, and packs their points.
#include "pipeline/api/source_check.h"
#include "pipeline/assets/groom/groom.h"
#include "pipeline/base/bounds.h"

#include <stdlib.h>

enum { BUNDLE_BITS = 7, BUNDLE_STRANDS = 1 << BUNDLE_BITS, CELL_BITS = 12 };

struct placed_strand {
    float place[3];
    uint32_t index;
    uint32_t cell; // the first CELL_BITS turns on its way down the tree
};

static void bounds_measure(const struct strands *source, struct bounds *roots, struct bounds *all)
{
    for (uint32_t i = 0; i < source->offsets[source->count]; i++)
        bounds_add(all, source->points[i]);
    bounds_add(roots, source->points[0]);
    for (uint32_t i = 1; i < source->count; i++)
        bounds_add(roots, source->points[source->offsets[i]]);
}

static int place_compare(const void *left, const void *right, void *axis_pointer)
{
    const struct placed_strand *a = left, *b = right;
    int axis = *(const int *)axis_pointer;
    if (a->place[axis] != b->place[axis])
        return a->place[axis] < b->place[axis] ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

// Sorts the strands into a k-d tree, level by level. With n strands, node i of a level that has k
// nodes holds those from i n / k up to (i + 1) n / k.
static void tree_sort(struct placed_strand *strands, uint64_t count)
{
    for (int level = 0; (count >> level) > 1 || level < CELL_BITS; level++) {
        for (uint64_t node = 0; node < 1ull << level; node++) {
            uint64_t first = node * count >> level, end = (node + 1) * count >> level;
            uint64_t middle = (2 * node + 1) * count >> (level + 1);
            struct bounds box = BOUNDS_EMPTY;
            for (uint64_t i = first; i < end; i++)
                bounds_add(&box, strands[i].place);
            int axis = bounds_longest_axis(&box);
            qsort_r(strands + first, end - first, sizeof *strands, place_compare, &axis);
            // Levels go to u and v by turns, so that a square of cells is one node.
            for (uint64_t i = middle; level < CELL_BITS && i < end; i++)
                strands[i].cell |= 1u << (level % 2 ? 5 - level / 2 : 11 - level / 2);
        }
    }
}

static uint32_t bits_reversed(uint32_t x)
{
    uint32_t reversed = 0;
    for (int bit = 0; bit < BUNDLE_BITS; bit++)
        reversed |= ((x >> bit) & 1) << (BUNDLE_BITS - 1 - bit);
    return reversed;
}

static void points_pack(struct groom *groom, const bundle_record *bundle,
                        const struct strands *source, uint32_t strand)
{
    const strand_record *record = &groom->strands[strand];
    uint32_t first = source->offsets[groom->source_strands[strand]];
    for (uint32_t i = 0; i < record->point_count; i++) {
        float point[3];
        uint64_t packed = 0;
        local_point(&groom->space, source->points[first + i], point);
        for (int axis = 0; axis < 3; axis++) {
            float within =
                clampf((point[axis] - bundle->box_min[axis]) / bundle->box_size[axis], 0, 1);
            packed |= (uint64_t)lrintf(within * POINT_AXIS_MAX) << (19 * axis);
        }
        groom->points[record->first_point + i] = packed;
    }
}

// Takes the strands in bit-reversed order, so that any prefix is spread over the whole bundle.
static void bundle_fill(struct groom *groom, bundle_record *bundle, const struct strands *source,
                        const struct placed_strand *placed)
{
    struct bounds box = BOUNDS_EMPTY;
    uint32_t next = bundle->first_strand;
    for (uint32_t i = 0; i < BUNDLE_STRANDS; i++) {
        if (bits_reversed(i) >= bundle->strand_count)
            continue;
        const struct placed_strand *strand = &placed[bundle->first_strand + bits_reversed(i)];
        uint32_t first = source->offsets[strand->index];
        uint32_t count = source->offsets[strand->index + 1] - first;
        groom->source_strands[next] = strand->index;
        groom->strands[next++] = (strand_record){
            .first_point = groom->point_count,
            .point_count = count,
            .cell = strand->cell,
            .span = bundle_measure(bundle, &box, &groom->space,
                                   (const float(*)[3])source->points + first, count),
        };
        groom->point_count += count;
    }
    bundle_set_box(bundle, &box, &groom->space);
    bundle_keep_rest(bundle);
    for (uint32_t strand = bundle->first_strand; strand < next; strand++)
        points_pack(groom, bundle, source, strand);
}

static bool bundles_fill(struct groom *groom, const struct strands *source)
{
    struct placed_strand *placed = calloc(source->count, sizeof *placed);
    if (!placed)
        return false;
    // Halfway between its root and its middle: neighbours there stay together along their length.
    for (uint32_t i = 0; i < source->count; i++) {
        uint32_t first = source->offsets[i], middle = first + (source->offsets[i + 1] - first) / 2;
        placed[i].index = i;
        for (int axis = 0; axis < 3; axis++)
            placed[i].place[axis] = source->points[first][axis] + source->points[middle][axis];
    }
    tree_sort(placed, source->count);
    for (uint64_t i = 0; i < groom->bundle_count; i++) {
        bundle_record *bundle = &groom->bundles[i];
        bundle->first_strand = (uint32_t)(i * source->count / groom->bundle_count);
        bundle->strand_count =
            (uint32_t)((i + 1) * source->count / groom->bundle_count) - bundle->first_strand;
        bundle_fill(groom, bundle, source, placed);
    }
    free(placed);
    return true;
}

// The G-buffer has no room for a colour, so the strands of each uv cell share their mean one.
static bool colors_tabulate(struct groom *groom, const struct strands *source)
{
    enum { CELLS = UV_CELLS * UV_CELLS, ENTRIES = CELLS * COLOR_TABLE_DEPTH };
    uint32_t(*sums)[4] = calloc(ENTRIES, sizeof *sums);
    groom->colors = calloc(ENTRIES, sizeof *groom->colors);
    if (!sums || !groom->colors) {
        free(sums);
        return false;
    }
    for (uint32_t i = 0; i < groom->strand_count; i++) {
        const strand_record *strand = &groom->strands[i];
        uint32_t first = source->offsets[groom->source_strands[i]];
        uint32_t cell = strand->cell % UV_CELLS * UV_CELLS + strand->cell / UV_CELLS;
        for (uint32_t w = 0; w < COLOR_TABLE_DEPTH; w++) {
            uint32_t point = (2 * w * (strand->point_count - 1) + COLOR_TABLE_DEPTH - 1) /
                             (2 * (COLOR_TABLE_DEPTH - 1));
            for (int channel = 0; channel < 3; channel++)
                sums[w * CELLS + cell][channel] += source->colors[first + point][channel];
            sums[w * CELLS + cell][3]++;
        }
    }
    for (uint32_t i = 0; i < ENTRIES; i++)
        for (int channel = 0; sums[i][3] && channel < 3; channel++)
            groom->colors[i][channel] = (uint8_t)((sums[i][channel] + sums[i][3] / 2) / sums[i][3]);
    free(sums);
    return true;
}

void points_set_visibility(struct groom *groom, const struct strands *source,
                           const struct groom *carried)
{
    for (uint32_t i = 0; carried && i < groom->point_count; i++)
        groom->points[i] |= carried->points[i] >> 57 << 57;
    for (uint32_t i = 0; !carried && i < groom->strand_count; i++) {
        uint32_t first = source->offsets[groom->source_strands[i]];
        for (uint32_t k = 0; k < groom->strands[i].point_count; k++) {
            float point[3];
            local_point(&groom->space, source->points[first + k], point);
            float visibility = sky_volume_mean(&groom->space.sky, point);
            groom->points[groom->strands[i].first_point + k] |=
                (uint64_t)lrintf(visibility * POINT_VISIBILITY_MAX) << 57;
        }
    }
}

bool groom_from_strands(struct groom *groom, const struct strands *source,
                        const struct groom_params *params, struct failure *failure)
{
    struct bounds roots = BOUNDS_EMPTY, all = BOUNDS_EMPTY;
    groom->strand_count = source->count;
    if (!strands_validate(source, source->offsets[source->count], failure))
        return false;
    bounds_measure(source, &roots, &all);
    if (!groom_choose_scale(groom, &roots, &all, params, failure))
        return false;
    groom->bundle_count = 1;
    while ((uint64_t)groom->bundle_count * BUNDLE_STRANDS < source->count)
        groom->bundle_count *= 2;
    groom->bundles = calloc(groom->bundle_count, sizeof *groom->bundles);
    groom->strands = calloc(source->count, sizeof *groom->strands);
    groom->source_strands = calloc(source->count, sizeof *groom->source_strands);
    groom->points = calloc(source->offsets[source->count], sizeof *groom->points);
    if (!groom->bundles || !groom->strands || !groom->source_strands || !groom->points ||
        !bundles_fill(groom, source) || !widths_pack(groom, source) ||
        (source->colors && !colors_tabulate(groom, source)))
        return fail_no_memory(failure);
    groom->rest_points = groom->points;
    if (!groom_bake(groom, NULL, params->coarse_occlusion, failure))
        return false;
    points_set_visibility(groom, source, NULL);
    return true;
}

bool points_move(struct groom *groom, const struct groom_move *move)
{
    struct strands moved = *move->strands;
    moved.points = (float(*)[3])move->points;
    if (!(groom->points = malloc(groom->point_count * sizeof *groom->points)))
        return false;
    for (bundle_record *bundle = groom->bundles; bundle < groom->bundles + groom->bundle_count;
         bundle++) {
        uint32_t end = bundle->first_strand + bundle->strand_count;
        struct bounds box = BOUNDS_EMPTY;
        for (uint32_t strand = bundle->first_strand; strand < end; strand++)
            bundle_measure(bundle, &box, &groom->space,
                           move->points + moved.offsets[groom->source_strands[strand]],
                           groom->strands[strand].point_count);
        bundle_set_box(bundle, &box, &groom->space);
        for (uint32_t strand = bundle->first_strand; strand < end; strand++)
            points_pack(groom, bundle, &moved, strand);
    }
    return true;
}

static void strand_unpack(const struct groom *groom, const bundle_record *bundle,
                          const strand_record *strand, float (*points)[3])
{
    for (uint32_t i = 0; i < strand->point_count; i++) {
        uint64_t packed = groom->points[strand->first_point + i];
        float point[3];
        for (int axis = 0; axis < 3; axis++)
            point[axis] = bundle->box_min[axis] +
                          bundle->box_size[axis] * (float)(packed >> (19 * axis) & POINT_AXIS_MAX) /
                              POINT_AXIS_MAX;
        source_point(&groom->space, point, points[i]);
    }
}

void points_unpack(const struct groom *groom, struct strands *out)
{
    for (const bundle_record *bundle = groom->bundles;
         bundle < groom->bundles + groom->bundle_count; bundle++)
        for (uint32_t i = bundle->first_strand; i < bundle->first_strand + bundle->strand_count;
             i++)
            strand_unpack(groom, bundle, &groom->strands[i],
                          out->points + out->offsets[groom->source_strands[i]]);
}
