#include "pipeline/assets/groom/groom.h"

#include "pipeline/base/bounds.h"

#include <cglm/cglm.h>
#include <stdlib.h>

static const float scalp_length = 0.2f;
static const float real_strand_width = 0.00008f, real_strand_count = 100000;
// A polyline that turns by this much at each point is 1.5% shorter than its curve.
static const float max_turn_radians = 0.6f;

void groom_clear_moved(struct groom *groom)
{
    free(groom->space.sky.texels);
    free(groom->space.outline);
    free(groom->bundles);
    free(groom->guides);
    free(groom->points);
    *groom = (struct groom){0};
}

void groom_clear(struct groom *groom)
{
    free(groom->strands);
    free(groom->source_strands);
    free(groom->colors);
    free(groom->widths);
    groom_clear_moved(groom);
}

float groom_guess_metre(const struct bounds *roots, const struct bounds *all)
{
    int axis = bounds_longest_axis(roots);
    // Roots that are no scalp, such as a single lock's, say nothing of the scale.
    return fmaxf((roots->max[axis] - roots->min[axis]) / scalp_length, bounds_diagonal(all) / 2);
}

bool groom_choose_scale(struct groom *groom, const struct bounds *roots, const struct bounds *all,
                        const struct groom_params *params, struct failure *failure)
{
    float size = bounds_diagonal(all);
    if (!(size > 1e-15f))
        return fail(failure, FAILURE_DAMAGED, "the groom has no size: all its points coincide");
    float metre = params->metre > 0 ? params->metre : groom_guess_metre(roots, all);
    if (!(size / metre > 1e-4f && size / metre < 1e3f))
        return fail(failure, FAILURE_INVALID,
                    "the groom is %g metres across, and 0.0001 to 1000 are allowed", size / metre);
    groom->space.unit = metre;
    groom->space.box = BOUNDS_EMPTY;
    bounds_center(roots, groom->space.origin);

    // Fewer strands than a real head's are wider, but not so wide that they look like string.
    float suited = real_strand_width * sqrtf(real_strand_count / (float)groom->strand_count);
    groom->strand_width =
        params->strand_width > 0 ? params->strand_width / metre : clampf(suited, 0.00005f, 0.0008f);
    return true;
}

float bundle_measure(bundle_record *bundle, struct bounds *box, const struct local_space *space,
                     const float (*source)[3], uint32_t count)
{
    vec3 last, step, last_step = {0};
    float length = 0, longest = 0, last_size = 0, turning = 0, bend_squares = 0, sharpest = 0;
    local_point(space, source[0], last);
    bounds_add(box, last);
    for (uint32_t i = 1; i < count; i++) {
        vec3 point;
        local_point(space, source[i], point);
        bounds_add(box, point);
        glm_vec3_sub(point, last, step);
        float size = glm_vec3_norm(step);
        if (size * last_size > 1e-20f) {
            float cosine = glm_vec3_dot(step, last_step) / (size * last_size);
            float turn = sqrtf(clampf(2 - 2 * cosine, 0, 4));
            turning += turn;
            bend_squares += turn * turn * size * last_size;
            sharpest = glm_max(sharpest, turn * turn * size * last_size);
        }
        length += size;
        longest = size > longest ? size : longest;
        last_size = size;
        glm_vec3_copy(step, last_step);
        glm_vec3_copy(point, last);
    }
    float segments = (float)(count - 1);
    uint32_t needed = (uint32_t)clampf(ceilf(turning / max_turn_radians), 1, segments);
    bundle->own_segments = count - 1 > bundle->own_segments ? count - 1 : bundle->own_segments;
    bundle->min_segments = needed > bundle->min_segments ? needed : bundle->min_segments;
    // Between the mean and the sharpest, so that one kink at a root does not set the whole count.
    float bend = sqrtf(sqrtf(bend_squares / segments) * sqrtf(sharpest));
    bundle->bend = fmaxf(bundle->bend, bend * segments * segments);
    bundle->speed = fmaxf(bundle->speed, fmaxf(longest * segments, 1e-7f));
    bundle->longest_segment = fmaxf(bundle->longest_segment, longest);
    return length;
}

void bundle_keep_rest(bundle_record *bundle)
{
    glm_vec3_copy(bundle->box_min, bundle->rest_box_min);
    glm_vec3_copy(bundle->box_size, bundle->rest_box_size);
    bundle->rest_speed = bundle->speed;
    bundle->thickest = 1; // unless the source has widths
}

void bundle_set_box(bundle_record *bundle, const struct bounds *box, struct local_space *space)
{
    for (int axis = 0; axis < 3; axis++) {
        bundle->box_min[axis] = box->min[axis];
        bundle->box_size[axis] = box->max[axis] - box->min[axis];
    }
    bounds_add(&space->box, box->min);
    bounds_add(&space->box, box->max);
}
