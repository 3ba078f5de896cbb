// Checks alpha against areas that follow from the geometry.
#include "shaders/shared/coverage.h"
#include "tests/unit/studio.h"

#include <math.h>

static struct asset *line_create(float angle, float length, uint32_t points, float width)
{
    float x = length / 2 * cosf(angle), y = length / 2 * sinf(angle);
    struct strands strands = {0};
    strands_add_line(&strands, (float[3]){0.0011f - x, 0.0007f - y, 0},
                     (float[3]){0.0011f + x, 0.0007f + y, 0}, points);
    return strands_create(&strands, width);
}

START_TEST(a_strand_covers_its_width_times_its_length)
{
    const float widths[] = {0.2f, 0.7f, 1.5f, 6};
    for (int i = 0; i < 16; i++) {
        struct set set;
        // Its 100 segments are each shorter than a pixel.
        set_init(&set, line_create(0.43f * (float)i, 50 * SET_PIXEL, i % 3 ? 4 : 101,
                                   widths[i % 4] * (float)SET_PIXEL));
        set.grooms[0].lod.mode = METHOD_OFF;
        ck_assert_within(alpha_sum(draw(_i, &set)), 50.0 * widths[i % 4], 0.05);
    }
}

// Both ways round, along each axis, and with each way of choosing segments.
static void widths_check(int rasterizer, const float *widths, uint32_t points, float taper,
                         float start, const double halves[2])
{
    for (int i = 0; i < 8; i++) {
        float along[3] = {0}, mean = 0;
        along[i % 2] = (i & 2 ? -24 : 24) * (float)SET_PIXEL;
        struct strands strands = {0};
        strands_add_line(&strands, (float[3]){-along[0], -along[1], 0}, along, points);
        strands.widths = calloc(points, sizeof *widths);
        ck_assert_ptr_nonnull(strands.widths);
        for (uint32_t k = 0; k < points; k++)
            mean += (strands.widths[k] = widths[k]) / (float)points;
        struct set set;
        set_init(&set, strands_create(&strands, mean * (float)SET_PIXEL));
        set.grooms[0].lod.mode = i & 4 ? METHOD_AUTO : METHOD_OFF;
        set.grooms[0].style.taper.amount = taper;
        set.grooms[0].style.taper.start = start;
        struct frame frame = draw(rasterizer, &set);
        // The picture's y runs downwards.
        double low = i % 2 ? alpha_sum_in(frame, 0, 32, 64, 64) : alpha_sum_in(frame, 0, 0, 32, 64);
        ck_assert_within(low, halves[i >> 1 & 1], 0.05);
        ck_assert_within(alpha_sum(frame) - low, halves[!(i & 2)], 0.05);
    }
}

START_TEST(a_strand_has_the_width_of_each_point)
{
    widths_check(_i, (float[]){6, 0}, 2, 0, 0, (double[]){24 * 4.5, 24 * 1.5});
    widths_check(_i, (float[]){0, 8, 1, 1, 0}, 5, 0, 0, (double[]){12 * 8.5, 12 * 1.5});
}

START_TEST(a_taper_narrows_strands_from_its_start)
{
    widths_check(_i, (float[]){4, 4}, 2, 1, 0, (double[]){24 * 3, 24 * 1});
    widths_check(_i, (float[]){4, 4}, 2, 0.5f, 0.5f, (double[]){24 * 4, 24 * 3});
}

START_TEST(a_wide_strand_is_solid_and_sharp)
{
    struct set set;
    set_init(&set, line_create(0, 50 * SET_PIXEL, 18, 8 * SET_PIXEL));
    set.grooms[0].lod.mode = METHOD_OFF;
    struct frame frame = draw(_i, &set);
    ck_assert_double_eq(alpha_sum_in(frame, 9, 28, 55, 35), 46 * 7);
    ck_assert_double_eq(alpha_sum_in(frame, 0, 0, 64, 27), 0);
}

// Strands at random places let exp(-count x width / breadth) of the light through.
START_TEST(random_strands_follow_the_beer_lambert_law)
{
    const struct {
        enum method filter;
        uint32_t samples;
    } cases[] = {{METHOD_AUTO, 1}, {METHOD_PAPER, 1}, {METHOD_OFF, 1}, {METHOD_OFF, 2},
                 {METHOD_OFF, 4},  {METHOD_OFF, 8},   {METHOD_AUTO, 4}};
    struct set set;
    set_init(&set, curtain_create(6000, (float[3]){0.3f, 0.3f, 0.001f}, 0.0001f));
    set.grooms[0].lod.mode = METHOD_OFF;
    // Tilted, so that each row samples the strands afresh.
    set.views[0].up[0] = 0.31f;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        set.scene.filter.mode = cases[i].filter;
        set.scene.samples = cases[i].samples;
        ck_assert_within(alpha_sum(draw(_i, &set)) / (64 * 64), 1 - exp(-1), 0.04);
    }
}

START_TEST(a_mask_has_the_points_that_lie_on_its_strip)
{
    for (int i = 0; i < 2000; i++) {
        // Irrational steps keep every point off a strip's very edge.
        double slope = sin(1.7 * i + 1), middle = sin(2.3 * i + 1), half = 0.4 + 0.4 * sin(3.1 * i);
        pixel_strip strip = {splat((float)(i & 1)) > 0,
                             splat((float)slope),
                             splat((float)middle),
                             splat((float)half),
                             splat(0),
                             splat(1)};
        uint32_t expected = 0;
        for (int point = 0; point < 25; point++) {
            int column = point / 5 - 2, row = point % 5 - 2;
            double x = (5 * column + row) / 25.0, y = (5 * row - column) / 25.0;
            expected |= (uint32_t)(fabs((i & 1 ? x - slope * y : y - slope * x) - middle) < half)
                        << point;
        }
        ck_assert_uint_eq(strip_mask(strip)[0], expected);
        ck_assert_double_eq_tol(mask_share(strip_mask(strip))[0],
                                __builtin_popcount(expected) / 25.0, 1e-6);
        // Two segments that meet in the pixel share its points.
        pixel_strip rest = strip;
        strip.end = rest.begin = splat((float)(i % 11) / 11);
        ck_assert_uint_eq(strip_mask(strip)[0] + strip_mask(rest)[0], expected);
    }
}

// The area of three parallel strands 0.4 px wide, for each pixel of their length.
static double three_strands_cover(int rasterizer, float angle, float spacing)
{
    float x = 25 * (float)SET_PIXEL * cosf(angle), y = 25 * (float)SET_PIXEL * sinf(angle);
    struct strands strands = {0};
    for (int i = 0; i < 3; i++) {
        float aside = (float)i * spacing * (float)SET_PIXEL;
        float dx = -aside * sinf(angle), dy = aside * cosf(angle);
        strands_add_line(&strands, (float[3]){dx - x, dy - y, 0}, (float[3]){dx + x, dy + y, 0}, 5);
    }
    struct set set;
    set_init(&set, strands_create(&strands, 0.4f * (float)SET_PIXEL));
    return alpha_sum(draw(rasterizer, &set)) / 50;
}

// They cover 1.2 side by side and 0.4 in a stack. By chance, the stack would cover 1 - 0.6^3 = 0.78
// if it kept to one pixel, and more if it did not.
START_TEST(strands_cover_by_how_they_really_overlap)
{
    for (int i = 0; i < 4; i++) {
        float angle = 0.2f + 1.7f * (float)i;
        ck_assert_within(three_strands_cover(_i, angle, 0.4f), 1.2, 0.1);
        ck_assert_double_lt(three_strands_cover(_i, angle, 0), (0.4 + 0.78) / 2);
    }
}

START_TEST(more_samples_come_closer_to_the_true_coverage)
{
    struct set set;
    // One strand's coverage is known exactly from its area.
    set_init(&set, line_create(0.3f, 60 * SET_PIXEL, 2, 0.9f * (float)SET_PIXEL));
    struct frame exact = draw(_i, &set);
    set.scene.filter.mode = METHOD_OFF;
    double previous = INFINITY;
    for (set.scene.samples = 1; set.scene.samples <= 8; set.scene.samples *= 2) {
        struct frame sampled = draw(_i, &set);
        double error = 0;
        for (uint32_t i = 0; i < 64 * 64; i++)
            error += pow(alpha_at(sampled, i % 64, i / 64) - alpha_at(exact, i % 64, i / 64), 2);
        ck_assert_double_lt(error, 0.7 * previous);
        previous = error;
    }
}

static uint32_t columns_touched(struct frame frame)
{
    uint32_t count = 0;
    for (uint32_t x = 0; x < frame.width; x++)
        count += alpha_sum_in(frame, x, 0, x + 1, frame.height) > 0;
    return count;
}

START_TEST(the_papers_filter_reconnects_a_dotted_strand)
{
    struct set set;
    set_init(&set, line_create(0.35f, 1, 2, 0.4f * (float)SET_PIXEL));
    set.scene.output = OUTPUT_CENTER;
    ck_assert_uint_lt(columns_touched(draw(_i, &set)), 32);
    set.scene.output = OUTPUT_CONSERVATIVE;
    struct frame conservative = draw(_i, &set);
    ck_assert_uint_eq(columns_touched(conservative), 64);
    ck_assert_double_gt(alpha_sum(conservative), 64);
    set.scene.output = OUTPUT_COLOR;
    set.scene.filter.mode = METHOD_PAPER;
    ck_assert_uint_eq(columns_touched(draw(_i, &set)), 64);
}

START_TEST(a_mesh_has_smooth_edges_and_its_true_area)
{
    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, ball_create(0.1f));
    struct frame frame = draw(_i, &set);
    ck_assert_within(alpha_sum(frame), M_PI * pow(tan(asin(0.1)) / SET_PIXEL, 2), 0.01);
    uint32_t partial = 0;
    for (uint32_t i = 0; i < 64 * 64; i++)
        partial += alpha_at(frame, i % 64, i / 64) > 0 && alpha_at(frame, i % 64, i / 64) < 1;
    ck_assert_uint_gt(partial, 60);
}

START_TEST(a_floor_that_passes_under_the_camera_reaches_the_horizon)
{
    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, square_create(500))->transform =
        (struct transform){{1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, -0.1, 0, 1}};
    ck_assert_double_eq_tol(alpha_sum(draw(_i, &set)), 64 * 32, 1);
}

START_TEST(a_holdout_hides_the_hair_behind_it)
{
    struct set set;
    set_init(&set, curtain_create(4000, (float[3]){0.2f, 0.2f, 0.001f}, 0.002f));
    struct scene_mesh *mesh = set_add_mesh(&set, square_create(0.8f * 10.5f * (float)SET_PIXEL));
    mesh->holdout = true;
    mesh->transform.m[14] = 0.2;
    // Its edges lie across the middles of pixels, which it must half hide.
    struct frame frame = draw(_i, &set);
    ck_assert_double_eq_tol(alpha_sum(frame), 64 * 64 - 21 * 21, 1.5);
    ck_assert_double_eq_tol(alpha_at(frame, 21, 32), 0.5, 0.01);
    // Hair and mesh together leave no seam.
    mesh->holdout = false;
    ck_assert_double_eq_tol(alpha_sum(draw(_i, &set)), 64 * 64, 0.5);
    mesh->holdout = true;
    mesh->transform.m[14] = -0.2;
    ck_assert_double_eq_tol(alpha_sum(draw(_i, &set)), 64 * 64, 0.5);
}

START_TEST(wind_bends_tips_and_leaves_roots)
{
    struct set set;
    set_init(&set, curtain_create(50, (float[3]){0.004f, 0.1f, 0.004f}, 0.0005f));
    struct frame still = draw(_i, &set);
    set.scene.wind[0] = 6;
    struct frame blown = draw(_i, &set);
    ck_assert_within(alpha_sum_in(blown, 30, 12, 34, 14), alpha_sum_in(still, 30, 12, 34, 14),
                     0.05);
    // Strands on the windward side are held back, as by a head.
    ck_assert_double_eq(alpha_sum_in(still, 34, 48, 64, 64), 0);
    ck_assert_double_gt(alpha_sum_in(blown, 34, 48, 64, 64), alpha_sum_in(blown, 0, 48, 34, 64));
    set.scene.time = 1;
    ck_assert(!same_bytes(blown, draw(_i, &set)));
    set.scene.time = 0;
    ck_assert(same_bytes(blown, draw(_i, &set)));
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("coverage", &tests);
    ADD_FOR_BOTH(tests, a_strand_covers_its_width_times_its_length);
    ADD_FOR_BOTH(tests, a_strand_has_the_width_of_each_point);
    ADD_FOR_BOTH(tests, a_taper_narrows_strands_from_its_start);
    ADD_FOR_BOTH(tests, a_wide_strand_is_solid_and_sharp);
    ADD_FOR_BOTH(tests, random_strands_follow_the_beer_lambert_law);
    tcase_add_test(tests, a_mask_has_the_points_that_lie_on_its_strip);
    ADD_FOR_BOTH(tests, strands_cover_by_how_they_really_overlap);
    ADD_FOR_BOTH(tests, more_samples_come_closer_to_the_true_coverage);
    ADD_FOR_BOTH(tests, the_papers_filter_reconnects_a_dotted_strand);
    ADD_FOR_BOTH(tests, a_mesh_has_smooth_edges_and_its_true_area);
    ADD_FOR_BOTH(tests, a_floor_that_passes_under_the_camera_reaches_the_horizon);
    ADD_FOR_BOTH(tests, a_holdout_hides_the_hair_behind_it);
    ADD_FOR_BOTH(tests, wind_bends_tips_and_leaves_roots);
    return suite;
}
