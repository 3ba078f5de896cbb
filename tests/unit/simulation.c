// Moves the built-in grooms on the mannequin.
#include "pipeline/motion/simulation.h"
#include "pipeline/builtin/builtin.h"
#include "tests/unit/solid.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

enum { LONG_GROOMS = 6 };

static const char *const long_grooms[LONG_GROOMS] = {"builtin.straight", "builtin.wavy",
                                                     "builtin.curly",    "builtin.ponytail",
                                                     "builtin.braids",   "builtin.locs"};
static const vec3s neck = {{0, -0.11f, -0.03f}};

static struct asset *bust;
static struct solid *solid;
static struct body_field body;

// The groom under test.
static const struct builtin_guides *guides;
static const struct hair_mesh *mesh;
static struct strands strands;
static struct hair_model *model;
static struct simulation *simulation;
static struct hair_conditions conditions;
static float (*points)[3];
static size_t point_count;

static void body_set_up(void)
{
    struct failure failure;
    struct bvh tree;
    bust = builtin_create(builtin_find(BUILTIN_BUST_ID), &failure);
    ck_assert(bust && bvh_from_mesh(&tree, asset_info(bust)->triangles));
    solid = solid_create(asset_info(bust)->triangles);
    ck_assert(body_field_build(&body, tree.triangles, tree.triangle_count,
                               &(struct bounds){{-0.3f, -0.6f, -0.3f}, {0.3f, 0.2f, 0.3f}},
                               0.008f));
    bvh_clear(&tree);
    for (int i = 0; i < LONG_GROOMS; i++)
        ck_assert(builtin_guides(builtin_find(long_grooms[i]), &failure));
}

static void body_tear_down(void)
{
    body_field_clear(&body);
    solid_destroy(solid);
    asset_release(bust);
}

static void groom_close(void)
{
    simulation_destroy(simulation);
    hair_model_destroy(model);
    free(strands.offsets);
    free(points);
    simulation = NULL;
    model = NULL;
    points = NULL;
    strands.offsets = NULL;
}

// As explicit strands, the guides come with no word of where they are tied.
static void groom_open(const char *id, bool as_strands)
{
    groom_close();
    ck_assert(guides = builtin_guides(builtin_find(id), &(struct failure){0}));
    mesh = &guides->source;
    point_count = (size_t)mesh->guide_count * mesh->layer_count;
    strands = (struct strands){.count = mesh->guide_count, .points = mesh->points};
    ck_assert(strands.offsets = calloc(strands.count + 1, sizeof *strands.offsets));
    for (uint32_t i = 0; i <= strands.count; i++)
        strands.offsets[i] = i * mesh->layer_count;
    model = hair_model_create(&(struct hair_source){.hair_mesh = as_strands ? NULL : mesh,
                                                    .strands = as_strands ? &strands : NULL,
                                                    .held = as_strands ? NULL : guides->held_layers,
                                                    .head = space_upright(xyz(0, 0, 0), 0, 1),
                                                    .body = &body});
    ck_assert(model && (simulation = simulation_create(model)));
    ck_assert(points = calloc(point_count, sizeof *points));
    conditions = (struct hair_conditions){transform_identity,
                                          transform_identity,
                                          transform_identity,
                                          {0, -9.81f, 0},
                                          {0},
                                          0.5f,
                                          0.5f};
}

static struct transform turn_about(vec3s pivot, int axis, float degrees)
{
    struct transform turn = transform_identity;
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double cosine = cosf(glm_rad(degrees)), sine = sinf(glm_rad(degrees));
    turn.m[5 * u] = turn.m[5 * v] = cosine;
    turn.m[4 * u + v] = sine;
    turn.m[4 * v + u] = -sine;
    turn.m[12 + u] = pivot.raw[u] - cosine * pivot.raw[u] + sine * pivot.raw[v];
    turn.m[12 + v] = pivot.raw[v] - sine * pivot.raw[u] - cosine * pivot.raw[v];
    return turn;
}

static void settle(void)
{
    simulation_settle(simulation, &conditions, 0);
    ck_assert(simulation_points(simulation, points));
}

static void run(int first_frame, int end_frame, int fps)
{
    for (int frame = first_frame; frame < end_frame; frame++)
        simulation_advance(simulation, &conditions, (double)(frame + 1) / fps);
    ck_assert(simulation_points(simulation, points));
}

static float displacement(size_t index)
{
    return glm_vec3_distance(points[index], mesh->points[index]);
}

static float largest_displacement(void)
{
    float largest = 0;
    for (size_t i = 0; i < point_count; i++)
        largest = fmaxf(largest, displacement(i));
    return largest;
}

static float mean_tip_displacement(void)
{
    float sum = 0;
    for (size_t i = mesh->layer_count - 1; i < point_count; i += mesh->layer_count)
        sum += displacement(i);
    return sum / (float)mesh->guide_count;
}

static void lengths_check(void)
{
    for (size_t first = 0; first < point_count; first += mesh->layer_count) {
        float length = 0, rest = 0;
        for (size_t i = first + 1; i < first + mesh->layer_count; i++) {
            length += glm_vec3_distance(points[i - 1], points[i]);
            rest += glm_vec3_distance(mesh->points[i - 1], mesh->points[i]);
        }
        if (!(fabsf(length - rest) < 0.002f * rest))
            ck_abort_msg("a guide of %g m has become %g m", rest, length);
    }
}

// Of the points after the roots, by the mesh itself and not by its field.
static float share_inside(void)
{
    size_t inside = 0;
    for (size_t i = 0; i < point_count; i++)
        inside += i % mesh->layer_count && solid_contains(solid, points[i]);
    return (float)inside / (float)point_count;
}

// The mean direction of the last third of the long guides, in degrees about Z from straight down.
static float fall_angle(float (*of)[3])
{
    vec3s sum = {0};
    for (size_t tip = mesh->layer_count - 1; tip < point_count; tip += mesh->layer_count)
        sum = glms_vec3_add(
            sum, glms_vec3_sub(vector_of(of[tip]), vector_of(of[tip - mesh->layer_count / 3])));
    return glm_deg(atan2f(sum.x, -sum.y));
}

START_TEST(upright_hair_keeps_its_shape_through_steps)
{
    groom_open(long_grooms[_i], false);
    settle();
    ck_assert_float_lt(largest_displacement(), 1e-5f);
    // Too light a breeze to move it keeps the solver running.
    conditions.wind[0] = 0.011f;
    run(0, 120, 60);
    ck_assert(!simulation_is_resting(simulation));
    ck_assert_float_lt(largest_displacement(), 0.001f);
}

START_TEST(only_a_change_of_load_or_pose_needs_settling)
{
    groom_open("builtin.straight", false);
    struct space head = space_upright(xyz(0, 1.6f, 0), 0.4f, 100);
    conditions.placement = turn_about(xyz(1e6f, 0, 3), 1, 70);
    conditions.head = conditions.torso = turn_about(neck, 1, 20);
    ck_assert(conditions_keep_shape(&conditions, &head));
    struct hair_conditions changed[] = {conditions, conditions, conditions, conditions};
    changed[0].wind[2] = 0.5f;
    changed[1].gravity[1] = -1.6f;
    changed[2].torso = transform_identity;
    changed[3].placement = turn_about(neck, 0, 2);
    for (int i = 0; i < 4; i++)
        ck_assert(!conditions_keep_shape(&changed[i], &head));
}

START_TEST(straight_hair_loses_most_of_a_tilt)
{
    groom_open("builtin.straight", _i);
    conditions.head = turn_about(neck, 2, 30);
    settle();
    lengths_check();
    ck_assert_float_lt(fabsf(fall_angle(points) - fall_angle(mesh->points)), 15);
}

START_TEST(scale_and_mirrors_do_not_change_the_shape)
{
    groom_open("builtin.ponytail", false);
    conditions.wind[0] = 4;
    settle();
    ck_assert_float_gt(mean_tip_displacement(), 0.03f);
    vec3s tip = vector_of(points[point_count - 1]);
    for (int i = 0; i < 3; i++)
        conditions.placement.m[5 * i] = i ? 100 : -100;
    conditions.placement.m[12] = 1e9;
    conditions.wind[0] = -4;
    settle();
    ck_assert_float_lt(glms_vec3_distance(tip, vector_of(points[point_count - 1])), 1e-4f);
}

START_TEST(wind_neither_stretches_hair_nor_blows_it_through_the_body)
{
    groom_open(long_grooms[_i], false);
    for (uint32_t i = 0; i < 4; i++) {
        vec3s wind = glms_vec3_scale(sphere_direction(i + 2, 8), 4 + 4 * (float)i);
        vector_store(wind, conditions.wind);
        if (i % 2)
            run(0, 60, 60);
        else
            settle();
        lengths_check();
        ck_assert_float_gt(mean_tip_displacement(), 0.01f);
        ck_assert_float_lt(share_inside(), 0.01f);
    }
}

START_TEST(short_and_round_hair_hardly_moves)
{
    static const struct {
        const char *id;
        float most;
    } cases[] = {{"builtin.buzz", 1e-6f}, {"builtin.bun", 1e-6f}, {"builtin.afro", 0.01f}};
    groom_open(cases[_i].id, false);
    conditions.placement = turn_about(neck, 2, 40);
    conditions.wind[2] = 3;
    settle();
    ck_assert_float_lt(mean_tip_displacement(), cases[_i].most);
}

START_TEST(tied_hair_stays_tied_even_if_nothing_says_where)
{
    groom_open(_i / 2 ? "builtin.braids" : "builtin.ponytail", _i % 2);
    conditions.wind[0] = 12;
    settle();
    float sum = 0;
    for (size_t guide = 0; guide < mesh->guide_count; guide++)
        sum += displacement(guide * mesh->layer_count + guides->held_layers[guide] - 1);
    ck_assert_float_lt(sum / (float)mesh->guide_count, _i % 2 ? 0.003f : 1e-6f);
    ck_assert_float_gt(mean_tip_displacement(), 0.08f);
}

START_TEST(a_braid_keeps_its_thickness_in_a_sudden_gust)
{
    groom_open("builtin.braids", false);
    settle();
    conditions.wind[0] = 9;
    for (int frame = 0; frame < 30; frame += 3) {
        run(frame, frame + 3, 60);
        // Neighbours in the mesh's order grow beside each other, and mostly end in one braid.
        float gaps = 0, rest_gaps = 0;
        for (size_t i = mesh->layer_count - 5; i + mesh->layer_count < point_count;
             i += mesh->layer_count) {
            float rest = glm_vec3_distance(mesh->points[i], mesh->points[i + mesh->layer_count]);
            gaps += rest < 0.04f ? glm_vec3_distance(points[i], points[i + mesh->layer_count]) : 0;
            rest_gaps += rest < 0.04f ? rest : 0;
        }
        ck_assert_float_eq_tol(gaps / rest_gaps, 1, 0.15f);
    }
}

START_TEST(the_frame_rate_does_not_change_the_motion)
{
    groom_open("builtin.ponytail", false);
    vec3s tips[3];
    for (int i = 0; i < 3; i++) {
        int fps = (const int[]){60, 8, 144}[i];
        conditions.head = transform_identity;
        settle();
        for (int frame = 0; frame < fps / 2; frame++) {
            conditions.head = turn_about(neck, 1, 120 * (float)(frame + 1) / (float)fps);
            run(frame, frame + 1, fps);
        }
        run(fps / 2, 3 * fps / 4, fps);
        ck_assert(!simulation_is_resting(simulation));
        tips[i] = vector_of(points[point_count - 1]);
    }
    ck_assert_float_lt(glms_vec3_distance(tips[0], tips[1]), 0.001f);
    ck_assert_float_lt(glms_vec3_distance(tips[0], tips[2]), 0.001f);
}

START_TEST(hair_trails_a_moving_head_and_then_rests)
{
    groom_open("builtin.ponytail", false);
    settle();
    ck_assert(!simulation_advance(simulation, &conditions, 0));
    for (int frame = 0; frame < 6; frame++) {
        conditions.placement.m[12] += 0.01;
        run(frame, frame + 1, 60);
    }
    ck_assert_float_lt(points[point_count - 1][0] - mesh->points[point_count - 1][0], -0.02f);
    run(6, 240, 60);
    ck_assert(simulation_is_resting(simulation));
    ck_assert(!simulation_advance(simulation, &conditions, 1e6));
    ck_assert_float_lt(largest_displacement(), 0.003f);
}

static float uniform(unsigned *seed, float size)
{
    return size * (2 * (float)rand_r(seed) / (float)RAND_MAX - 1);
}

START_TEST(hair_recovers_from_teleports_time_jumps_and_storms)
{
    unsigned seed = (unsigned)_i + 1;
    groom_open(long_grooms[_i], _i % 2);
    struct hair_conditions calm = conditions;
    settle();
    double time = 0;
    for (int i = 0; i < 40; i++) {
        conditions.placement =
            turn_about(xyz(uniform(&seed, i % 3 ? 0.3f : 1e6f), 0, 0), i % 3, uniform(&seed, 180));
        conditions.head = turn_about(neck, i % 3, uniform(&seed, 50));
        for (int axis = 0; axis < 3; axis++) {
            conditions.wind[axis] = uniform(&seed, 50);
            conditions.gravity[axis] = uniform(&seed, 100);
        }
        conditions.stiffness = i % 4 ? 0.5f + uniform(&seed, 0.5f) : 0;
        conditions.damping = i % 5 ? 0.5f + uniform(&seed, 0.5f) : 0;
        time += i % 7 ? 0.03f + uniform(&seed, 0.05f) : uniform(&seed, 1e9f);
        simulation_advance(simulation, &conditions, time);
        ck_assert(simulation_points(simulation, points));
        lengths_check();
    }
    conditions = calm;
    run(-1, 40, 4);
    ck_assert(simulation_is_resting(simulation));
    ck_assert_float_lt(share_inside(), 0.01f);
    // Hair may have fallen on the other side of a shoulder, but it hangs again.
    float drop = 0;
    for (size_t tip = mesh->layer_count - 1; tip < point_count; tip += mesh->layer_count)
        drop += (points[tip][1] - mesh->points[tip][1]) / (float)mesh->guide_count;
    ck_assert_float_lt(fabsf(drop), 0.03f);
}

START_TEST(strands_of_no_length_or_of_absurd_length_stay_finite)
{
    float source[][3] = {{0, 0.1f, 0}, {0, 0.1f, 0}, {0, 0.1f, 0}, {0, 0.1f, 0}, {0, 0.3f, 0},
                         {0, 0.1f, 0}, {0, 0.1f, 0}, {900, 0, 0},  {0, 0, 0},    {0, 0, 0.02f}};
    struct strands odd = {.count = 4, .offsets = (uint32_t[]){0, 2, 6, 8, 10}, .points = source};
    groom_open("builtin.straight", false);
    simulation_destroy(simulation);
    hair_model_destroy(model);
    model = hair_model_create(&(struct hair_source){
        .strands = &odd, .head = space_upright(xyz(0, 0, 0), 0, 1), .body = _i ? &body : NULL});
    ck_assert(model && (simulation = simulation_create(model)));
    conditions.wind[2] = 50;
    conditions.stiffness = 0;
    settle();
    run(0, 60, 60);
    for (int i = 0; i < 10; i++)
        ck_assert(point_is_sane(points[i]));
}

Suite *unit_suite(void)
{
    Suite *suite = suite_create("simulation");
    TCase *tests = tcase_create("grooms");
    tcase_add_unchecked_fixture(tests, body_set_up, body_tear_down);
    tcase_add_checked_fixture(tests, NULL, groom_close);
    tcase_add_loop_test(tests, upright_hair_keeps_its_shape_through_steps, 0, LONG_GROOMS);
    tcase_add_test(tests, only_a_change_of_load_or_pose_needs_settling);
    tcase_add_loop_test(tests, straight_hair_loses_most_of_a_tilt, 0, 2);
    tcase_add_test(tests, scale_and_mirrors_do_not_change_the_shape);
    tcase_add_loop_test(tests, wind_neither_stretches_hair_nor_blows_it_through_the_body, 0,
                        LONG_GROOMS);
    tcase_add_loop_test(tests, short_and_round_hair_hardly_moves, 0, 3);
    tcase_add_loop_test(tests, tied_hair_stays_tied_even_if_nothing_says_where, 0, 4);
    tcase_add_test(tests, a_braid_keeps_its_thickness_in_a_sudden_gust);
    tcase_add_test(tests, the_frame_rate_does_not_change_the_motion);
    tcase_add_test(tests, hair_trails_a_moving_head_and_then_rests);
    tcase_add_loop_test(tests, hair_recovers_from_teleports_time_jumps_and_storms, 0, LONG_GROOMS);
    tcase_add_loop_test(tests, strands_of_no_length_or_of_absurd_length_stay_finite, 0, 2);
    suite_add_tcase(suite, tests);
    return suite;
}
