// Picks the guides or strands that are simulated. Two are near each other if they run together
// along their whole length, so hair on either side of a parting or a shoulder follows its own rods.
#include "pipeline/motion/hair_model_internal.h"

#include "pipeline/base/parallel.h"

#include <stdlib.h>

enum { COURSE_POINTS = 4, MAX_CANDIDATES = 4096, FEWEST_SEGMENTS = 4 };

static const float close_enough = 0.014f;  // a follower this near to a rod needs no other
static const float close_if_tied = 0.045f; // a braid would come apart on several rods
static const float blend_width = 0.025f;   // rods count that are this much further than the nearest
static const float neighbourhood = 0.05f;
static const float segment_length = 0.028f;

// Points at even steps along a follower in each lane.
struct courses {
    v3 points[COURSE_POINTS];
};

struct choice {
    struct hair_model *model;
    uint32_t followers[MAX_RODS]; // that each rod is made from
    struct courses courses[MAX_RODS / LANES];
};

static void course_store(struct courses *courses, uint32_t place, const vec3s *course)
{
    for (int i = 0; i < COURSE_POINTS; i++)
        v3_set_lane(&courses[place / LANES].points[i], place % LANES, course[i]);
}

static real mean_square_distance(const struct courses *courses, const vec3s *course)
{
    real sum = splat(0);
    for (int i = 0; i < COURSE_POINTS; i++) {
        v3 offset = v3_sub(courses->points[i], v3_splat(course[i]));
        sum += v3_dot(offset, offset);
    }
    return sum * (1.0f / COURSE_POINTS);
}

struct candidates {
    uint32_t count, followers[MAX_CANDIDATES];
    struct courses courses[MAX_CANDIDATES / LANES];
    real squares[MAX_CANDIDATES / LANES]; // of the distance to the nearest rod, times the weight
    real weights[MAX_CANDIDATES / LANES];
};

static void candidates_gather(const struct hair_model *model, struct candidates *candidates)
{
    uint64_t moving = 0, seen = 0;
    for (uint32_t i = 0; i < model->follower_count; i++)
        moving += model->followers[i].length > 0;
    for (uint32_t i = 0; i < model->follower_count; i++) {
        uint32_t place = candidates->count;
        if (!(model->followers[i].length > 0) || seen++ * MAX_CANDIDATES < place * moving ||
            place == MAX_CANDIDATES)
            continue;
        vec3s course[COURSE_POINTS];
        follower_resample(model, i, COURSE_POINTS, course);
        course_store(candidates->courses, place, course);
        candidates->squares[place / LANES][place % LANES] = INFINITY;
        candidates->weights[place / LANES][place % LANES] =
            model->followers[i].anchor ? square(close_enough / close_if_tied) : 1;
        candidates->followers[candidates->count++] = i;
    }
}

// Each new rod is the candidate that is furthest from all those before it.
static void rods_pick(struct choice *choice, struct candidates *candidates)
{
    struct hair_model *model = choice->model;
    for (uint32_t next = 0; model->rod_count < MAX_RODS && next < candidates->count;) {
        vec3s course[COURSE_POINTS];
        follower_resample(model, candidates->followers[next], COURSE_POINTS, course);
        course_store(choice->courses, model->rod_count, course);
        choice->followers[model->rod_count++] = candidates->followers[next];

        float furthest = square(close_enough);
        next = candidates->count;
        for (uint32_t block = 0; block * LANES < candidates->count; block++) {
            real *squares = &candidates->squares[block];
            *squares =
                real_min(*squares, candidates->weights[block] *
                                       mean_square_distance(&candidates->courses[block], course));
            for (uint32_t lane = 0; any_lane(*squares > furthest) && lane < LANES; lane++) {
                if ((*squares)[lane] > furthest) {
                    furthest = (*squares)[lane];
                    next = block * LANES + lane;
                }
            }
        }
    }
}

struct nearest {
    uint32_t rods[FOLLOWED_RODS + 1];
    float distances[FOLLOWED_RODS + 1]; // in rising order; infinite where there are too few rods
};

static struct nearest nearest_find(const struct choice *choice, uint32_t follower)
{
    vec3s course[COURSE_POINTS];
    follower_resample(choice->model, follower, COURSE_POINTS, course);
    struct nearest nearest = {0};
    float *found = nearest.distances;
    for (int i = 0; i <= FOLLOWED_RODS; i++)
        found[i] = INFINITY;
    for (uint32_t first = 0; first < choice->model->rod_count; first += LANES) {
        real squares = mean_square_distance(&choice->courses[first / LANES], course);
        if (!any_lane(squares < found[FOLLOWED_RODS]))
            continue;
        for (uint32_t lane = 0; lane < LANES && first + lane < choice->model->rod_count; lane++) {
            for (int i = FOLLOWED_RODS; i >= 0 && squares[lane] < found[i]; i--) {
                if (i < FOLLOWED_RODS) {
                    found[i + 1] = found[i];
                    nearest.rods[i + 1] = nearest.rods[i];
                }
                found[i] = squares[lane];
                nearest.rods[i] = first + lane;
            }
        }
    }
    for (int i = 0; i <= FOLLOWED_RODS; i++)
        found[i] = sqrtf(found[i]);
    return nearest;
}

// A rod's weight has fallen to nothing where another takes its place, so the hair does not tear.
static void follower_bind(void *context, uint32_t index)
{
    const struct choice *choice = context;
    struct follower *follower = &choice->model->followers[index];
    if (!(follower->length > 0))
        return;
    struct nearest nearest = nearest_find(choice, index);
    float reach = glm_min(nearest.distances[FOLLOWED_RODS], nearest.distances[0] + blend_width);
    float total = 0;
    for (int i = 0; i < FOLLOWED_RODS; i++) {
        float margin = reach - nearest.distances[i];
        follower->rods[i] = (uint8_t)nearest.rods[i];
        total += follower->weights[i] = (margin > 0 ? square(margin) : 0) + (i ? 0 : 1e-12f);
    }
    for (int i = 0; i < FOLLOWED_RODS; i++)
        follower->weights[i] /= total;
}

static bool shapes_fill(const struct choice *choice)
{
    struct hair_model *model = choice->model;
    struct rods *rods = &model->rods;
    float longest = 0;
    for (uint32_t rod = 0; rod < model->rod_count; rod++)
        longest = glm_max(longest, model->followers[choice->followers[rod]].length);
    rods->segment_count =
        (uint32_t)clampf(ceilf(longest / segment_length), FEWEST_SEGMENTS, ROD_MAX_SEGMENTS);
    rods->block_count = (model->rod_count + LANES - 1) / LANES;
    if (!(rods->shapes = calloc(rods->block_count + 1, sizeof *rods->shapes)))
        return false;

    for (uint32_t rod = 0; rod < rods->block_count * LANES; rod++) {
        // Spare lanes repeat the first rod, and nothing follows them.
        uint32_t follower = choice->followers[rod < model->rod_count ? rod : 0], lane = rod % LANES;
        struct rod_shapes *shapes = &rods->shapes[rod / LANES];
        vec3s nodes[ROD_MAX_NODES];
        follower_resample(model, follower, rods->segment_count + 1, nodes);
        for (uint32_t node = 0; node <= rods->segment_count; node++)
            v3_set_lane(&shapes->nodes[node], lane, nodes[node]);
        shapes->spacing[lane] = model->followers[follower].length / (float)rods->segment_count;

        struct nearest nearest = nearest_find(choice, follower);
        for (int i = 0; i < ROD_NEIGHBOURS; i++)
            shapes->neighbours[i][lane] =
                nearest.distances[i + 1] < neighbourhood ? nearest.rods[i + 1] : rod;
    }
    return true;
}

bool rods_choose(struct hair_model *model)
{
    struct candidates *candidates = calloc(1, sizeof *candidates);
    if (!candidates)
        return false;
    struct choice choice = {.model = model};
    candidates_gather(model, candidates);
    rods_pick(&choice, candidates);
    free(candidates);
    parallel_for(model->follower_count, 128, follower_bind, &choice);
    return shapes_fill(&choice);
}
