#include "pipeline/base/parallel.h"
#include "pipeline/motion/hair_model_internal.h"
#include "pipeline/motion/surroundings.h"

#include <stdlib.h>

// Settling is heavily damped motion in long steps. The pose is reached gradually, so that hair
// slides round the shoulders and does not start inside them.
static const struct {
    float seconds, damping, friction;
    uint32_t posing_steps, most_steps;
} settling = {0.05f, 7, 0.2f, 12, 40};

static const struct {
    float speed;    // hair is at rest when no node has been faster than this
    uint32_t steps; // for this many steps
    // Hair can creep for a long time over a shoulder, so damping doubles for each of these steps
    // that nothing disturbs it, until it is stopped.
    float doubling_steps;
    uint32_t most_steps;
} resting = {0.006f, 12, 60, 360};

// In one step. A faster head has jumped, and takes its hair along.
static const float largest_shift = 0.1f, largest_angle = 0.6f;

static const float friction = 0.3f;
// The gusts repeat after this many steps, which keeps their phases exact in single precision.
static const double gust_period = 1 << 18;

struct simulation {
    const struct hair_model *model;
    struct rod_states *earlier, *latest; // the states after the last two steps

    double time; // as last given, with the two below
    struct surroundings given;
    struct transform head;

    struct surroundings stepped; // at the last step
    struct surroundings steady;  // since `steady_steps` ago
    uint32_t steady_steps, slow_steps;
    bool is_resting;
};

struct stepping {
    struct simulation *simulation;
    struct rod_step step;
    float speeds[MAX_RODS / LANES];
};

static struct surroundings surroundings_at_rest(const struct surroundings *like,
                                                const struct space *head)
{
    struct surroundings rest = *like;
    rest.torso = RIGID_IDENTITY;
    rest.gravity =
        glms_vec3_scale(xyz(head->axes[0].y, head->axes[1].y, head->axes[2].y), -STANDARD_GRAVITY);
    rest.wind = xyz(0, 0, 0);
    return rest;
}

bool conditions_keep_shape(const struct hair_conditions *conditions, const struct space *head)
{
    struct surroundings given = surroundings_of(conditions, head);
    struct surroundings rest = surroundings_at_rest(&given, head);
    return surroundings_agree(&given, &rest);
}

struct simulation *simulation_create(const struct hair_model *model)
{
    struct simulation *simulation = calloc(1, sizeof *simulation);
    if (!simulation)
        return NULL;
    simulation->model = model;
    simulation->earlier = calloc(model->rods.block_count + 1, sizeof *simulation->earlier);
    simulation->latest = calloc(model->rods.block_count + 1, sizeof *simulation->latest);
    if (simulation->earlier && simulation->latest)
        return simulation;
    simulation_destroy(simulation);
    return NULL;
}

void simulation_destroy(struct simulation *simulation)
{
    if (!simulation)
        return;
    free(simulation->earlier);
    free(simulation->latest);
    free(simulation);
}

static void block_step(void *context, uint32_t block)
{
    struct stepping *stepping = context;
    struct simulation *simulation = stepping->simulation;
    stepping->speeds[block] = rods_step(&simulation->model->rods, block, &stepping->step,
                                        simulation->earlier, simulation->latest);
}

// Completes `step` from the surroundings, and takes it. Returns whether the hair was slow in it.
static bool step_take(struct simulation *simulation, const struct surroundings *now,
                      struct rod_step step)
{
    struct rigid torso_back = rigid_inverse(&simulation->stepped.torso);
    step.torso_drift = rigid_compose(&now->torso, &torso_back);
    step.collider = collider_make(simulation->model->source.body, &now->torso);
    step.gravity = now->gravity;
    step.wind = now->wind;
    step.bending_length = 0.015f * powf(12, now->stiffness);
    simulation->stepped = *now;

    struct rod_states *spare = simulation->earlier;
    simulation->earlier = simulation->latest;
    simulation->latest = spare;
    struct stepping stepping = {.simulation = simulation, .step = step};
    uint32_t block_count = simulation->model->rods.block_count;
    parallel_for(block_count, 8, block_step, &stepping);
    bool is_slow = true;
    for (uint32_t block = 0; block < block_count; block++)
        is_slow &= stepping.speeds[block] < resting.speed;
    return is_slow;
}

static void motion_stop(struct simulation *simulation)
{
    for (uint32_t block = 0; block < simulation->model->rods.block_count; block++) {
        for (uint32_t node = 0; node < ROD_MAX_NODES; node++)
            simulation->latest[block].velocities[node] = (v3){0};
        simulation->earlier[block] = simulation->latest[block];
    }
}

static bool is_calm(const struct surroundings *surroundings)
{
    return glms_vec3_norm(surroundings->wind) < 0.01f;
}

void simulation_settle(struct simulation *simulation, const struct hair_conditions *conditions,
                       double time)
{
    const struct hair_model *model = simulation->model;
    struct surroundings given = surroundings_of(conditions, &model->source.head);
    struct surroundings rest = surroundings_at_rest(&given, &model->source.head);
    for (uint32_t block = 0; block < model->rods.block_count; block++)
        rods_reset(&model->rods, block, &simulation->latest[block]);
    simulation->stepped = rest;

    struct rod_step step = {.seconds = settling.seconds,
                            .world_drift = RIGID_IDENTITY,
                            .damping = settling.damping,
                            .friction = settling.friction};
    bool is_done = surroundings_agree(&given, &rest);
    for (uint32_t i = 1; !is_done && i <= settling.most_steps; i++) {
        float progress = glm_min((float)i / (float)settling.posing_steps, 1);
        struct surroundings now = surroundings_mix(&rest, &given, progress);
        is_done = step_take(simulation, &now, step) && i > settling.posing_steps;
    }
    motion_stop(simulation);
    simulation->time = time;
    simulation->given = simulation->stepped = simulation->steady = given;
    simulation->head = conditions->head;
    simulation->steady_steps = simulation->slow_steps = 0;
    simulation->is_resting = true;
}

static bool is_disturbed(const struct simulation *simulation, const struct surroundings *now)
{
    struct rigid drift = surroundings_drift(&simulation->stepped, now);
    return simulation->model->rod_count &&
           (!is_calm(now) || glms_vec3_norm(drift.shift) > 1e-5f || rigid_angle(&drift) > 1e-4f ||
            !surroundings_agree(now, &simulation->steady));
}

// Returns false if the hair rests through the step.
static bool tick(struct simulation *simulation, const struct surroundings *now, double number)
{
    struct rigid drift = surroundings_drift(&simulation->stepped, now);
    if (glms_vec3_norm(drift.shift) > largest_shift || rigid_angle(&drift) > largest_angle)
        drift = RIGID_IDENTITY;
    if (is_disturbed(simulation, now)) {
        simulation->steady = *now;
        simulation->steady_steps = simulation->slow_steps = 0;
        simulation->is_resting = false;
    }
    if (simulation->is_resting) {
        simulation->stepped = *now;
        return false;
    }

    float patience = exp2f((float)simulation->steady_steps++ / resting.doubling_steps);
    struct rod_step step = {.seconds = 1.0f / STEPS_PER_SECOND,
                            .world_drift = drift,
                            .gustiness = 1,
                            .clock = (float)(fmod(number, gust_period) / STEPS_PER_SECOND),
                            .damping = 0.25f * powf(64, now->damping) * patience,
                            .friction = friction};
    simulation->slow_steps = step_take(simulation, now, step) ? simulation->slow_steps + 1 : 0;
    if (simulation->slow_steps >= resting.steps || simulation->steady_steps >= resting.most_steps) {
        motion_stop(simulation);
        simulation->is_resting = true;
    }
    return true;
}

// Steps fall on whole multiples of their length, whatever the frame rate. The margin lets a time
// such as 0.05, which has no exact double, count as the step that it names.
static double steps_by(double time)
{
    return floor(time * STEPS_PER_SECOND + 1e-4);
}

bool simulation_advance(struct simulation *simulation, const struct hair_conditions *conditions,
                        double time)
{
    struct surroundings given = surroundings_of(conditions, &simulation->model->source.head);
    double last = steps_by(time), due = last - steps_by(simulation->time);
    double from = simulation->time * STEPS_PER_SECOND, to = time * STEPS_PER_SECOND;
    if (due > MAX_STEPS_AT_ONCE) {
        due = MAX_STEPS_AT_ONCE;
        from = last - due;
    }
    bool has_moved = !simulation->is_resting && time != simulation->time;
    for (int left = due > 0 ? (int)due : 0; left-- > 0;) {
        float t = clampf((float)((last - left - from) / (to - from)), 0, 1);
        struct surroundings now = surroundings_mix(&simulation->given, &given, t);
        has_moved |= tick(simulation, &now, last - left);
    }
    simulation->time = time;
    simulation->given = given;
    simulation->head = conditions->head;
    return has_moved;
}

bool simulation_is_resting(const struct simulation *simulation)
{
    return simulation->is_resting && !is_disturbed(simulation, &simulation->given);
}

// The hair is shown one step late, between the last two states, so it is smooth at any frame rate.
bool simulation_points(const struct simulation *simulation, float (*points)[3])
{
    const struct hair_model *model = simulation->model;
    struct collider collider = collider_make(model->source.body, &simulation->given.torso);
    double since = simulation->time * STEPS_PER_SECOND - steps_by(simulation->time);
    return followers_place(model, simulation->earlier, simulation->latest,
                           clampf((float)since, 0, 1), &collider, simulation->head.m, points);
}
