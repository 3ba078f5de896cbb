#include "pipeline/frame/auto_framing.h"

#include "pipeline/base/bounds.h"

#include <stdlib.h>

// From the middle of a scalp this reaches past the chin, and from a beard to the crown.
static const float head_reach = 0.2f;
// On a body, hair that hangs lower than this leaves the picture with it, and the face stays large.
static const float lowest_hair = 0.31f;
static const float picture_filled = 0.94f;
enum { MAX_POINTS = 32768 };

static bool is_on_a_head(const struct instances *instances, vec3 point)
{
    for (uint32_t i = 0; i < instances->groom_count; i++) {
        struct instance *groom = &instances->all[i];
        if (glm_vec3_distance2(point, groom->to_scene[3]) <
            glm_pow2(head_reach * groom->scene_scale))
            return true;
    }
    return !instances->groom_count;
}

bool subject_init(struct subject *subject, const struct instances *instances,
                  struct failure *failure)
{
    size_t total = 0;
    for (uint32_t i = 0; i < instances->count; i++)
        total += instances->all[i].space->outline_count;
    // An odd stride takes roots, middles and tips alike.
    uint32_t stride = (uint32_t)(total / MAX_POINTS + 1) | 1;
    *subject =
        (struct subject){.points = calloc(total / stride + instances->count + 1, sizeof(vec3))};
    if (!subject->points)
        return fail_no_memory(failure);

    struct bounds box = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < instances->count; i++) {
        struct instance *instance = &instances->all[i];
        for (uint32_t k = 0; k < instance->space->outline_count; k += stride) {
            float *point = subject->points[subject->count];
            glm_mat4_mulv3(instance->to_scene, instance->space->outline[k], 1, point);
            bool hangs_out =
                instances->count > instances->groom_count &&
                point[1] < instance->to_scene[3][1] - lowest_hair * instance->scene_scale;
            if (instance->groom ? !hangs_out : is_on_a_head(instances, point)) {
                bounds_add(&box, point);
                subject->count++;
            }
        }
    }
    if (subject->count)
        bounds_center(&box, subject->center);
    return true;
}

void subject_clear(struct subject *subject)
{
    free(subject->points);
    *subject = (struct subject){0};
}

float subject_distance(const struct subject *subject, float pitch, float half_width,
                       float half_height)
{
    half_width *= picture_filled;
    half_height *= picture_filled;
    float distance = subject->count ? 1e-6f : 1, rise = sinf(pitch), run = cosf(pitch);
    for (size_t i = 0; i < subject->count; i++) {
        vec3 offset;
        glm_vec3_sub(subject->points[i], (float *)subject->center, offset);
        float height = offset[1], radius = sqrtf(offset[0] * offset[0] + offset[2] * offset[2]);
        // The point goes round a circle. Each line puts that within one side of the frustum.
        float sides = height * rise + radius * sqrtf(run * run + 1 / (half_width * half_width));
        float top = height * (rise + run / half_height) + radius * fabsf(run - rise / half_height);
        float bottom =
            height * (rise - run / half_height) + radius * fabsf(run + rise / half_height);
        distance = glm_max(distance, glm_max(sides, glm_max(top, bottom)));
    }
    return distance;
}
