#include "pipeline/wear/implied_head.h"

#include "pipeline/builtin/builtin.h"
#include "pipeline/wear/curves.h"
#include "pipeline/wear/least_squares.h"
#include "pipeline/wear/seating.h"

enum { POINTS = 128, MATCH_ROUNDS = 6, SKIN_ROUNDS = 8 };
// A mismatch is the mean distance between the two sets of roots, over their radius.
static const float max_mismatch = 0.3f, good_mismatch = 0.16f, turn_penalty = 1.15f;

// The roots of a built-in groom that are within `half_width` of the head's middle plane.
static const struct pattern {
    const char *id;
    float half_width;
} patterns[] = {
    {"builtin.buzz", 1},      {"builtin.fullbeard", 1}, {"builtin.eyebrows", 1},
    {"builtin.moustache", 1}, {"builtin.goatee", 1},    {"builtin.beard", 1},
    {"builtin.buzz", 0.018f}, // a mohawk
};

struct cloud {
    vec3s points[POINTS], middle;
    float radius; // the root mean square of the distances from the middle
};

static void cloud_take(struct cloud *cloud, const struct asset_info *groom,
                       const struct space *space, float half_width)
{
    *cloud = (struct cloud){0};
    for (uint32_t i = 0; i < POINTS; i++) {
        // A root that is too far to the side gives way to the next one that is not.
        uint32_t count = curve_count(groom), curve = curve_sample(groom, i, POINTS);
        cloud->points[i] = space_enter(space, root_sample(groom, i, POINTS));
        for (uint32_t k = 1; k < count && fabsf(cloud->points[i].x) > half_width; k++)
            cloud->points[i] =
                space_enter(space, curve_point(groom, curve_start(groom, (curve + k) % count)));
        cloud->middle = point_moved(cloud->middle, cloud->points[i], 1.0f / POINTS);
    }
    for (int i = 0; i < POINTS; i++)
        cloud->radius += glms_vec3_distance2(cloud->points[i], cloud->middle) / POINTS;
    cloud->radius = sqrtf(cloud->radius);
}

static vec3s cloud_nearest(const struct cloud *cloud, vec3s point)
{
    int best = 0;
    float best_squared = INFINITY;
    for (int i = 0; i < POINTS; i++) {
        float squared = glms_vec3_distance2(cloud->points[i], point);
        best = squared < best_squared ? i : best;
        best_squared = glm_min(squared, best_squared);
    }
    return cloud->points[best];
}

// Asks that growing by unknown 0 and moving by the others takes `from` to `to`, along `normal`.
static void equation_add(struct least_squares *system, vec3s from, vec3s to, vec3s normal,
                         float weight)
{
    const float row[] = {glms_vec3_dot(from, normal), normal.x, normal.y, normal.z};
    least_squares_add(system, row, glms_vec3_dot(glms_vec3_sub(to, from), normal), weight);
}

static void pair_add(struct least_squares *system, vec3s from, vec3s to, float weight)
{
    for (int axis = 0; axis < 3; axis++)
        equation_add(system, from, to, xyz(axis == 0, axis == 1, axis == 2), weight);
}

static void space_improve(struct space *space, struct least_squares *system)
{
    float step[4] = {0};
    if (!least_squares_solve(system, step) || !(fabsf(step[0]) < 0.5f))
        return;
    space->unit /= 1 + step[0];
    space->origin = space_leave(space, glms_vec3_negate(vector_of(step + 1)));
}

// Iterated closest points, in both directions so that the groom cannot shrink into a corner.
static float pattern_match(const struct asset_info *groom, const struct cloud *pattern, float yaw,
                           struct space *space)
{
    struct cloud roots;
    *space = space_upright(xyz(0, 0, 0), 0, 1);
    cloud_take(&roots, groom, space, INFINITY);
    if (!(roots.radius > 1e-9f))
        return INFINITY;
    *space = space_upright(roots.middle, yaw, roots.radius / pattern->radius);
    space->origin = space_leave(space, glms_vec3_negate(pattern->middle));
    float distances = 0;
    for (int round = 0; round < MATCH_ROUNDS; round++) {
        struct least_squares system = {.count = 4};
        cloud_take(&roots, groom, space, INFINITY);
        distances = 0;
        for (int i = 0; i < POINTS; i++) {
            vec3s to = cloud_nearest(pattern, roots.points[i]);
            vec3s from = cloud_nearest(&roots, pattern->points[i]);
            pair_add(&system, roots.points[i], to, 1);
            pair_add(&system, from, pattern->points[i], 1);
            distances += glms_vec3_distance(roots.points[i], to) +
                         glms_vec3_distance(from, pattern->points[i]);
        }
        space_improve(space, &system);
    }
    return distances / (2 * POINTS) / pattern->radius;
}

// Hairlines differ, but a scalp's curve gives its size. A weak pull keeps the roots from sliding.
static void skin_match(const struct asset_info *groom, const struct wearer *bust,
                       struct space *space)
{
    for (int round = 0; round < SKIN_ROUNDS; round++) {
        struct least_squares system = {.count = 4};
        for (uint32_t i = 0; i < POINTS; i++) {
            vec3s root = space_enter(space, root_sample(groom, i, POINTS));
            struct bvh_hit hit;
            pair_add(&system, root, root, 0.02f);
            if (bvh_closest(&bust->skin, root.raw, 0.05f, &hit))
                equation_add(&system, root, vector_of(hit.point), vector_of(hit.normal),
                             1 / (1 + square(hit.distance / 0.008f)));
        }
        space_improve(space, &system);
    }
}

bool implied_head_find(const struct asset_info *groom, const struct wearer *bust,
                       struct space *space, struct failure *failure)
{
    float best = max_mismatch;
    bool is_scalp = false;
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++) {
        const struct builtin_guides *guides = builtin_guides(builtin_find(patterns[i].id), failure);
        if (!guides)
            return false;
        struct cloud pattern;
        cloud_take(&pattern, &guides->info, &bust->space, patterns[i].half_width);
        for (int quarters = 0; quarters < 4; quarters++) {
            struct space tried;
            float mismatch = pattern_match(groom, &pattern, GLM_PI_2f * (float)quarters, &tried) *
                             (quarters ? turn_penalty : 1);
            if (mismatch < best) {
                best = mismatch;
                *space = tried;
                is_scalp = groom_covers_scalp(&guides->info, &bust->head);
            }
        }
        // The scalp comes first, and usually spares growing the other patterns.
        if (is_scalp && best < good_mismatch)
            break;
    }
    if (is_scalp)
        skin_match(groom, bust, space);
    return best < max_mismatch ||
           fail(failure, FAILURE_INVALID,
                "its roots are not shaped like a scalp, a mohawk, a beard or eyebrows with +Y up");
}
