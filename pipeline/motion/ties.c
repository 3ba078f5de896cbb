// Finds the bands of ponytails, bunches and braids in a groom that does not say where they are. A
// tie is a small ball near the head through which much of the hair passes, from roots far around.
#include "pipeline/motion/hair_model_internal.h"

#include <stdlib.h>

enum { SAMPLES = 192, SAMPLE_POINTS = 48, CENTER_SAMPLES = 12, MAX_TIES = 4 };

static const float radius = 0.022f;
static const float least_share = 0.3f;   // of the hair
static const float least_spread = 0.04f; // of the roots about their mean, as a root mean square
static const float furthest = 0.17f;     // from the middle of the head
static const float step = 0.012f;        // between a sample's points

struct sample {
    uint32_t count; // 0 once a tie holds it
    vec3s points[SAMPLE_POINTS];
};

static void sample_take(const struct hair_model *model, uint32_t index, struct sample *sample)
{
    struct polyline line = polyline_of(&model->source, index);
    vec3s last = sample->points[sample->count++] = point_in_head(&model->source, &line, 0);
    for (uint32_t i = 1; i < line.count; i++) {
        vec3s point = point_in_head(&model->source, &line, i);
        for (float gap; (gap = glms_vec3_distance(last, point)) >= step;) {
            if (sample->count == SAMPLE_POINTS || glms_vec3_norm(last) > furthest + radius)
                return;
            last = sample->points[sample->count++] = glms_vec3_lerp(last, point, step / gap);
        }
    }
}

static const vec3s *sample_passage(const struct sample *sample, vec3s center)
{
    const vec3s *nearest = NULL;
    float least = square(radius);
    for (const vec3s *point = sample->points; point < sample->points + sample->count; point++) {
        float squared = glms_vec3_distance2(*point, center);
        nearest = squared < least ? point : nearest;
        least = glm_min(least, squared);
    }
    return nearest;
}

// The number of samples that pass through the ball, or 0 if their roots lie close together.
// `middle` becomes the mean of where they pass.
static uint32_t gathered_count(const struct sample *samples, vec3s center, vec3s *middle)
{
    uint32_t count = 0;
    vec3s roots = {0}, passages = {0};
    float squares = 0;
    for (const struct sample *sample = samples; sample < samples + SAMPLES; sample++) {
        const vec3s *passage = sample_passage(sample, center);
        if (!passage)
            continue;
        count++;
        passages = glms_vec3_add(passages, *passage);
        roots = glms_vec3_add(roots, sample->points[0]);
        squares += glms_vec3_norm2(sample->points[0]);
    }
    float share = 1 / glm_max((float)count, 1);
    *middle = glms_vec3_scale(passages, share);
    return squares * share - glms_vec3_norm2(roots) * square(share) > square(least_spread) ? count
                                                                                           : 0;
}

// A braid is as narrow as its band all the way down, so the first narrow place is taken.
static bool tie_find(const struct sample *samples, vec3s *tie)
{
    float best = 0;
    for (uint32_t i = 0; i < SAMPLES; i += SAMPLES / CENTER_SAMPLES) {
        for (uint32_t k = 1; k < samples[i].count; k++) {
            vec3s middle;
            float count = (float)gathered_count(samples, samples[i].points[k], &middle);
            float reach = glms_vec3_norm(middle), score = count * (1 - 0.5f * reach / furthest);
            if (count >= least_share * SAMPLES && reach < furthest && score > best) {
                best = score;
                *tie = middle;
            }
        }
    }
    return best > 0;
}

static void follower_tie(struct hair_model *model, uint32_t index, vec3s tie)
{
    struct polyline line = polyline_of(&model->source, index);
    float least = square(1.5f * radius);
    for (uint32_t i = 1; i < line.count; i++) {
        float squared = glms_vec3_distance2(point_in_head(&model->source, &line, i), tie);
        if (squared < least) {
            least = squared;
            model->followers[index].anchor = i;
        }
    }
}

bool ties_find(struct hair_model *model)
{
    struct sample *samples = calloc(SAMPLES, sizeof *samples);
    if (!samples)
        return false;
    for (uint64_t i = 0; i < SAMPLES; i++)
        sample_take(model, (uint32_t)(i * model->follower_count / SAMPLES), &samples[i]);
    vec3s tie = {0};
    for (int found = 0; found < MAX_TIES && tie_find(samples, &tie); found++) {
        for (uint32_t i = 0; i < model->follower_count; i++)
            if (!model->followers[i].anchor)
                follower_tie(model, i, tie);
        for (uint32_t i = 0; i < SAMPLES; i++)
            samples[i].count = sample_passage(&samples[i], tie) ? 0 : samples[i].count;
    }
    free(samples);
    return true;
}
