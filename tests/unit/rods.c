// Holds the solver to the exact answers of mechanics.
#include "pipeline/motion/rods.h"
#include "tests/unit/unit.h"

enum { TIP = ROD_MAX_SEGMENTS };

static struct rod_shapes shapes;
static struct rods rods = {1, ROD_MAX_SEGMENTS, &shapes};
static struct rod_states states;
static struct rod_step step;

// Straight rods of that length, which nothing supports.
static void rods_lay(vec3s root, vec3s direction, float length)
{
    shapes = (struct rod_shapes){.spacing = splat(length / ROD_MAX_SEGMENTS)};
    for (uint32_t node = 0; node <= TIP; node++)
        shapes.nodes[node] = v3_splat(point_moved(root, direction, length * (float)node / TIP));
    for (int i = 0; i < ROD_NEIGHBOURS; i++)
        for (uint32_t lane = 0; lane < LANES; lane++)
            shapes.neighbours[i][lane] = lane;
    rods_reset(&rods, 0, &states);
    step = (struct rod_step){.seconds = 1.0f / 60,
                             .world_drift = RIGID_IDENTITY,
                             .torso_drift = RIGID_IDENTITY,
                             .collider = collider_make(NULL, &RIGID_IDENTITY),
                             .gravity = {{0, -STANDARD_GRAVITY, 0}},
                             .bending_length = 0.002f};
}

static vec3s tip_after(int steps)
{
    for (int i = 0; i < steps; i++) {
        struct rod_states before = states;
        rods_step(&rods, 0, &step, &before, &states);
    }
    return v3_lane(&states.nodes[TIP], 0);
}

// The first zero of the Bessel function J0 is 2.4048, so the rate is 1.2024 sqrt(g / L).
START_TEST(a_hanging_chain_swings_at_bernoullis_rate)
{
    const float length = (const float[]){0.15f, 0.3f, 0.6f}[_i];
    rods_lay(xyz(0, 0, 0), xyz(0, -1, 0), length);
    step.gravity.x = 0.3f;
    float last = tip_after(900).x, crossings[7];
    step.gravity.x = 0;
    for (int i = 0, count = 0; count < 7; i++) {
        ck_assert_int_lt(i, 1000);
        float x = tip_after(1).x;
        if ((x < 0) != (last < 0))
            crossings[count++] = ((float)i + last / (last - x)) * step.seconds;
        last = x;
    }
    float period = (crossings[6] - crossings[2]) / 2;
    float exact = 2 * GLM_PIf / (1.2024f * sqrtf(STANDARD_GRAVITY / length));
    ck_assert_float_eq_tol(period / exact, 1, 0.025f);
}

// The tip drops by w L^4 / (8 EI), and the bending length is the cube root of EI / w.
START_TEST(a_cantilever_bends_as_beam_theory_says)
{
    const float length = 0.1f, bending_length = (const float[]){0.15f, 0.2f, 0.4f}[_i];
    rods_lay(xyz(0, 0, 0), glms_vec3_normalize(xyz(1, 0, (float)_i)), length);
    step.bending_length = bending_length;
    float exact = powf(length, 4) / (8 * powf(bending_length, 3));
    ck_assert_float_eq_tol(-tip_after(300).y / exact, 1, 0.01f);
}

// A strip that is twice as long as its bending length sags to a chord of 41.5 degrees. The
// cantilever test of fabrics (ASTM D1388) rests on that.
START_TEST(a_limp_cantilever_follows_the_heavy_elastica)
{
    rods_lay(xyz(0, 0, 0), xyz(1, 0, 0), 0.2f);
    step.bending_length = 0.1f;
    vec3s tip = tip_after(900);
    ck_assert_float_eq_tol(glm_deg(atan2f(-tip.y, tip.x)), 41.5f, 0.3f);
}

START_TEST(supported_rods_keep_any_direction_and_return_to_it)
{
    vec3s direction = sphere_direction((uint32_t)_i, 6);
    rods_lay(xyz(0, 0, 0), direction, 0.3f);
    rods_support(&rods, xyz(0, -1, 0));
    step.bending_length = 0.02f;
    vec3s rest = glms_vec3_scale(direction, 0.3f);
    ck_assert_float_lt(glms_vec3_distance(tip_after(60), rest), 1e-4f);
    step.wind = glms_vec3_scale(glms_vec3_ortho(direction), 5);
    ck_assert_float_gt(glms_vec3_distance(tip_after(60), rest), 0.02f);
    step.wind = xyz(0, 0, 0);
    ck_assert_float_lt(glms_vec3_distance(tip_after(900), rest), 1e-3f);
}

// A chain lies on a floor, and gravity tilts sideways by a slope of 0.2.
START_TEST(friction_holds_a_chain_on_a_slope_below_its_coefficient)
{
    float distances[8] = {-1, -1, 1, 1, -1, -1, 1, 1};
    struct body_field floor = {{{-1, -1, -1}}, 2, {2, 2, 2}, distances};
    rods_lay(xyz(0, 0, 0), xyz(1, 0, 0), 0.3f);
    step.collider = collider_make(&floor, &RIGID_IDENTITY);
    step.friction = _i ? 0.3f : 0.1f;
    tip_after(30);
    step.gravity.z = 0.2f * STANDARD_GRAVITY;
    vec3s tip = tip_after(60);
    ck_assert_float_eq_tol(tip.y, 0, 0.002f);
    if (_i)
        ck_assert_float_lt(tip.z, 0.005f);
    else
        ck_assert_float_gt(tip.z, 0.1f);
}

Suite *unit_suite(void)
{
    Suite *suite = suite_create("rods");
    TCase *tests = tcase_create("mechanics");
    tcase_add_loop_test(tests, a_hanging_chain_swings_at_bernoullis_rate, 0, 3);
    tcase_add_loop_test(tests, a_cantilever_bends_as_beam_theory_says, 0, 3);
    tcase_add_test(tests, a_limp_cantilever_follows_the_heavy_elastica);
    tcase_add_loop_test(tests, supported_rods_keep_any_direction_and_return_to_it, 0, 6);
    tcase_add_loop_test(tests, friction_holds_a_chain_on_a_slope_below_its_coefficient, 0, 2);
    suite_add_tcase(suite, tests);
    return suite;
}
