// Chooses the guides to grow from, and spaces their points evenly.
#include "pipeline/authoring/grow_steps.h"

#include <stdlib.h>

enum { MAX_CANDIDATES = 30000, MIN_LAYERS = 8 };

static const float site_nudge = 0.002f;   // of the way to the middle of the strand
static const float turn_per_layer = 0.3f; // radians

struct candidate {
    uint32_t strand;
    float length;
    vec3 site;
    float clearance; // the squared distance to the nearest chosen site
};

static float strand_length(const struct strands *strands, uint32_t strand)
{
    float length = 0;
    for (uint32_t i = strands->offsets[strand] + 1; i < strands->offsets[strand + 1]; i++)
        length += glm_vec3_distance(strands->points[i - 1], strands->points[i]);
    return length;
}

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

// Steps by the golden ratio through a large groom: a whole stride could follow its file's rows.
static void candidates_fill(struct growth *growth, const struct strands *strands,
                            struct candidate *candidates, uint32_t count)
{
    double sums[4] = {0};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t strand = (uint32_t)((uint64_t)(i * 2654435769U) * strands->count >> 32);
        candidates[i].strand = strand = count == strands->count ? i : strand;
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

// Moves to the front, again and again, the candidate farthest from those already there.
static uint32_t candidates_spread(struct candidate *candidates, uint32_t count, uint32_t limit)
{
    uint32_t chosen = 0;
    for (uint32_t next = 0; chosen < limit && next < count;) {
        struct candidate newest = candidates[next];
        candidates[next] = candidates[chosen];
        candidates[chosen++] = newest;
        float widest = 1e-10f; // anything nearer is a copy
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
    return (uint32_t)fminf(MIN_LAYERS + turning / turn_per_layer, HAIR_MESH_MAX_LAYERS);
}

bool growth_choose_guides(struct growth *growth, const struct strands *strands, uint32_t limit)
{
    uint32_t count = strands->count < MAX_CANDIDATES ? strands->count : MAX_CANDIDATES;
    struct candidate *candidates = calloc(count, sizeof *candidates);
    growth->guides = candidates ? calloc(limit, sizeof *growth->guides) : NULL;
    if (growth->guides) {
        candidates_fill(growth, strands, candidates, count);
        growth->guide_count = candidates_spread(candidates, count, limit);
        growth->layer_count = layers_needed(growth, strands, candidates);
        for (uint32_t i = 0; i < growth->guide_count; i++) {
            struct grow_guide *guide = &growth->guides[i];
            strand_resample(growth, strands, &candidates[i], growth->layer_count, guide->layers);
            glm_vec3_copy(candidates[i].site, guide->site);
        }
    }
    free(candidates);
    return growth->guides != NULL;
}
