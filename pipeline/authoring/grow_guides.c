// Chooses the guides to grow from, and spaces their points evenly.
#include "pipeline/authoring/grow_steps.h"
#include "pipeline/authoring/strand_sample.h"

#include <stdlib.h>
#include <sys/param.h>

enum { MAX_CANDIDATES = 30000, MIN_LAYERS = 8 };
enum { MIN_GUIDES = 64, MAX_GUIDES = 1024, STRANDS_PER_GUIDE = 48 };
// Fur is short beside the body that it covers, so it needs more guides to follow the body's shape.
// It gets them for as long as its guides stand farther apart than `fur_spacing` times their length.
enum { MAX_FUR_GUIDES = 4096, STRANDS_PER_FUR_GUIDE = 16, MAX_FUR_LAYERS = 16 };
static const float fur_spacing = 0.4f;

static const float site_nudge = 0.002f;   // the part of the way from the root to the middle
static const float turn_per_layer = 0.3f; // radians

struct candidate {
    uint32_t strand;
    float length;
    vec3 site;
    float clearance; // the squared distance to the nearest chosen site
};

static void strand_resample(struct growth *growth, const struct strands *strands,
                            const struct candidate *candidate, uint32_t count, vec3 *out)
{
    vec3 *points = strands->points;
    uint32_t i = strands->offsets[candidate->strand];
    uint32_t last = strands->offsets[candidate->strand + 1] - 1;
    float passed = 0;
    float segment = glm_vec3_distance(points[i], points[i + 1]);
    for (uint32_t layer = 0; layer < count; layer++) {
        float wanted = candidate->length * (float)layer / (float)(count - 1);
        while (i + 1 < last && passed + segment < wanted) {
            passed += segment;
            i++;
            segment = glm_vec3_distance(points[i], points[i + 1]);
        }
        glm_vec3_lerpc(points[i], points[i + 1], segment > 0 ? (wanted - passed) / segment : 0,
                       out[layer]);
        glm_vec3_sub(out[layer], growth->origin, out[layer]);
        glm_vec3_divs(out[layer], growth->unit, out[layer]);
    }
}

static void candidates_fill(struct growth *growth, const struct strands *strands,
                            struct candidate *candidates, uint32_t count)
{
    double sums[4] = {0};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t strand = candidates[i].strand = strand_sample(strands, i, count);
        candidates[i].length = strand_length(strands, strand);
        for (int c = 0; c < 3; c++)
            sums[c] += strands->points[strands->offsets[strand]][c];
        sums[3] += candidates[i].length;
    }
    for (int c = 0; c < 3; c++)
        growth->origin[c] = (float)(sums[c] / count);
    growth->unit = fmaxf((float)(sums[3] / count), 1e-20f);
    for (uint32_t i = 0; i < count; i++) {
        vec3 thirds[3];
        strand_resample(growth, strands, &candidates[i], 3, thirds);
        glm_vec3_lerp(thirds[0], thirds[1], site_nudge, candidates[i].site);
        candidates[i].clearance = FLT_MAX;
    }
}

// Farthest-point sampling: moves the chosen candidates to the front, and returns their number.
static uint32_t candidates_spread(struct candidate *candidates, uint32_t count, uint32_t limit,
                                  uint32_t fur_limit)
{
    uint32_t chosen = 0;
    for (uint32_t next = 0; next < count;) {
        if (chosen >= limit &&
            (chosen >= fur_limit || candidates[next].clearance < glm_pow2(fur_spacing)))
            break;
        struct candidate newest = candidates[next];
        candidates[next] = candidates[chosen];
        candidates[chosen++] = newest;
        float widest = 1e-10f; // a candidate that is nearer than this duplicates a chosen one
        next = count;
        for (uint32_t i = chosen; i < count; i++) {
            float distance = glm_vec3_distance2(candidates[i].site, newest.site);
            candidates[i].clearance = glm_min(candidates[i].clearance, distance);
            if (candidates[i].clearance > widest) {
                widest = candidates[i].clearance;
                next = i;
            }
        }
    }
    return chosen;
}

static float curve_turning(vec3 *points, uint32_t count)
{
    float turning = 0;
    for (uint32_t i = 2; i < count; i++) {
        vec3 steps[2];
        for (uint32_t k = 0; k < 2; k++) {
            glm_vec3_sub(points[i - k], points[i - k - 1], steps[k]);
            glm_vec3_normalize(steps[k]);
        }
        turning += glm_vec3_distance(steps[0], steps[1]);
    }
    return turning;
}

static uint32_t layers_needed(struct growth *growth, const struct strands *strands,
                              const struct candidate *chosen)
{
    float turning = 0;
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        vec3 fine[4 * HAIR_MESH_MAX_LAYERS];
        strand_resample(growth, strands, &chosen[i], 4 * HAIR_MESH_MAX_LAYERS, fine);
        turning += curve_turning(fine, 4 * HAIR_MESH_MAX_LAYERS) / (float)growth->guide_count;
    }
    float most = growth->is_fur ? MAX_FUR_LAYERS : HAIR_MESH_MAX_LAYERS;
    return (uint32_t)fminf(MIN_LAYERS + turning / turn_per_layer, most);
}

bool growth_choose_guides(struct growth *growth, const struct strands *strands,
                          uint32_t strand_count)
{
    uint32_t count = strands->count < MAX_CANDIDATES ? strands->count : MAX_CANDIDATES;
    struct candidate *candidates = calloc(count, sizeof *candidates);
    if (!candidates)
        return false;
    candidates_fill(growth, strands, candidates, count);
    uint32_t limit = MIN(MAX(strand_count / STRANDS_PER_GUIDE, MIN_GUIDES), MAX_GUIDES);
    uint32_t fur_limit = MIN(strand_count / STRANDS_PER_FUR_GUIDE, MAX_FUR_GUIDES);
    growth->guide_count = candidates_spread(candidates, count, limit, fur_limit);
    growth->is_fur = growth->guide_count > limit;
    growth->guides = calloc(growth->guide_count, sizeof *growth->guides);
    if (growth->guides) {
        growth->layer_count = layers_needed(growth, strands, candidates);
        for (uint32_t i = 0; i < growth->guide_count; i++) {
            struct grow_guide *guide = &growth->guides[i];
            guide->length = candidates[i].length / growth->unit;
            strand_resample(growth, strands, &candidates[i], growth->layer_count, guide->layers);
            glm_vec3_copy(candidates[i].site, guide->site);
        }
    }
    free(candidates);
    return growth->guides != NULL;
}
