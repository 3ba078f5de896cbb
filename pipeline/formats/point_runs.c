#include "pipeline/formats/point_runs.h"

enum { USUAL_POINTS_PER_STRAND = 100, FEWEST_GUESSED = 3 };

// The square of the distance to a point from the one before it.
static float step_square(const float *points, size_t to)
{
    float sum = 0;
    for (size_t i = 3 * to; i < 3 * to + 3; i++)
        sum += (points[i] - points[i - 3]) * (points[i] - points[i - 3]);
    return sum;
}

// The way from a tip to the next root is much longer than the steps on either side of it. A few
// tips happen to lie near the next root.
static bool jumps_after_each(const float *points, uint32_t count, uint32_t size)
{
    uint32_t jumps = 0;
    for (size_t root = size; root < count; root += size)
        jumps += step_square(points, root) >
                 4 * fmaxf(step_square(points, root - 1), step_square(points, root + 1));
    uint32_t ends = count / size - 1;
    return jumps >= 0.8 * ends;
}

static uint32_t size_guess(const float *points, uint32_t count)
{
    for (uint32_t size = FEWEST_GUESSED; size <= count / 2 && size <= STRAND_MAX_POINTS; size++)
        if (count % size == 0 && jumps_after_each(points, count, size))
            return size;
    return USUAL_POINTS_PER_STRAND;
}

bool point_runs_choose(struct reading *reading, const float *points, uint32_t count,
                       const char *lack, uint32_t *points_per_strand)
{
    uint32_t given = reading->options->points_per_strand;
    uint32_t size = *points_per_strand = given ? given : size_guess(points, count);
    if (count % size)
        return fail(reading->failure, FAILURE_DAMAGED,
                    "this %s file has %s, and its %u points do not divide into strands of %u; set "
                    "points_per_strand",
                    reading->title, lack, count, size);
    if (!given)
        reading_warn(reading,
                     "the file has %s, so each %u points were taken for a strand; "
                     "points_per_strand sets another count",
                     lack, size);
    return true;
}
