#include "pipeline/authoring/groom_size.h"

#include "pipeline/authoring/strand_sample.h"
#include "pipeline/base/bounds.h"

#include <cglm/cglm.h>

enum { SAMPLES = 1024, NEIGHBOUR = 8 };

// These describe an adult, in metres.
static const float scalp_area = 0.06f, hair_width = 0.00008f;
static const float scalp_hairs_per_area = 1.7e6f, facial_hairs_per_area = 4e5f;
static const float facial_area = 0.004f, facial_length = 0.025f;
// Roots lie between these distances from the middle of the head.
static const float nearest_root = 0.04f, farthest_root = 0.2f;

static const float widest_strand = 0.0008f; // anything wider looks like string
// Laid flat, fur should cover its skin this many times, with hairs at least so many widths long.
static const float fur_layers = 2, stoutest_fur = 14;

// The disc that reaches a point's kth neighbour holds k points' share of the surface.
static float area_covered(vec3 *points, uint32_t count)
{
    uint32_t k = count > NEIGHBOUR ? NEIGHBOUR : count - 1;
    float area = 0;
    for (uint32_t i = 0; k && i < count; i++) {
        float nearest[NEIGHBOUR + 2]; // squared and sorted; the first is the point itself
        uint32_t found = 0;
        for (uint32_t other = 0; other < count; other++) {
            float distance = glm_vec3_distance2(points[i], points[other]);
            uint32_t slot = found;
            for (; slot && nearest[slot - 1] > distance; slot--)
                nearest[slot] = nearest[slot - 1];
            nearest[slot] = distance;
            found += found <= k;
        }
        area += GLM_PIf * nearest[k] / (float)k;
    }
    return area;
}

struct groom_size groom_size_measure(const struct strands *strands)
{
    struct groom_size size = {0};
    struct bounds root_box = BOUNDS_EMPTY, box = BOUNDS_EMPTY;
    uint32_t count = strands->count < SAMPLES ? strands->count : SAMPLES;
    vec3 roots[SAMPLES], middles[SAMPLES];
    for (uint32_t i = 0; i < count; i++) {
        uint32_t strand = strand_sample(strands, i, count);
        uint32_t first = strands->offsets[strand], end = strands->offsets[strand + 1];
        glm_vec3_copy(strands->points[first], roots[i]);
        glm_vec3_copy(strands->points[first + (end - first - 1) / 2], middles[i]);
        bounds_add(&root_box, roots[i]);
        for (uint32_t k = first; k < end; k++)
            bounds_add(&box, strands->points[k]);
        size.length += strand_length(strands, strand) / (float)count;
    }
    size.guessed_metre = groom_guess_metre(&root_box, &box);
    size.area = fmaxf(area_covered(roots, count), area_covered(middles, count));
    return size;
}

bool groom_is_at_head(const struct strands *strands, const float middle[3], float metre)
{
    uint32_t count = strands->count < SAMPLES ? strands->count : SAMPLES, near = 0;
    for (uint32_t i = 0; i < count; i++) {
        float *root = strands->points[strands->offsets[strand_sample(strands, i, count)]];
        float distance = glm_vec3_distance(root, (float *)middle) / metre;
        near += distance > nearest_root && distance < farthest_root;
    }
    return 10 * near >= 9 * count;
}

bool groom_size_is_partial(const struct groom_size *size, float metre)
{
    return size->area < scalp_area / 2 * metre * metre;
}

bool groom_size_is_facial(const struct groom_size *size, float metre)
{
    return size->length < facial_length * metre && size->area < facial_area * metre * metre;
}

float groom_size_strand_width(const struct groom_size *size, float metre, uint32_t strand_count)
{
    float area = size->area / metre / metre;
    float real_count =
        area * (groom_size_is_facial(size, metre) ? facial_hairs_per_area : scalp_hairs_per_area);
    float width = hair_width * sqrtf(real_count / (float)strand_count);
    return metre * clampf(width, hair_width, widest_strand);
}

float groom_size_fur_width(const struct groom_size *size, float metre, uint32_t strand_count)
{
    float covering = fur_layers * size->area / ((float)strand_count * size->length);
    float width = fminf(covering, fminf(size->length / stoutest_fur, widest_strand * metre));
    return width > groom_size_strand_width(size, metre, strand_count) ? width : 0;
}
