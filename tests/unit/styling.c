// What each styling operator does to a flat patch of upright hair, measured on the strands.
#include "tests/unit/studio.h"

#include <math.h>
#include <stdlib.h>

static const float height = 0.2f;

// A row of `bundles` that covers 0.08 x 0.08.
static struct asset *patch_create(uint32_t bundles)
{
    struct hair_mesh mesh = {.guide_count = 2 * bundles + 2,
                             .layer_count = 3,
                             .bundle_count = bundles,
                             .strand_count = 2000};
    mesh.points = calloc((size_t)3 * mesh.guide_count, sizeof *mesh.points);
    mesh.bundles = calloc(bundles, sizeof *mesh.bundles);
    ck_assert(mesh.points && mesh.bundles);
    for (uint32_t i = 0; i < 3 * mesh.guide_count; i++) {
        uint32_t guide = i / 3, column = guide / 2;
        mesh.points[i][0] = 0.08f * (float)column / (float)bundles - 0.04f;
        mesh.points[i][1] = height * (float)(i % 3) / 2;
        mesh.points[i][2] = guide % 2 ? 0.04f : -0.04f;
    }
    for (uint32_t i = 0; i < 4 * bundles; i++)
        mesh.bundles[i / 4][i % 4] = i / 4 * 2 + (uint32_t[]){0, 2, 3, 1}[i % 4];
    struct failure failure;
    return studio_keep(asset_from_hair_mesh(&mesh, &(struct groom_params){.metre = 1}, &failure),
                       &failure);
}

static struct strands evaluate(const struct asset *groom, const struct style *style)
{
    struct strands strands;
    struct failure failure;
    ck_assert_msg(groom_evaluate(groom, style, 1 << 24, &strands, &failure), "%s", failure.message);
    return strands;
}

static const float *root_of(const struct strands *strands, uint32_t i)
{
    return strands->points[strands->offsets[i]];
}

static const float *tip_of(const struct strands *strands, uint32_t i)
{
    return strands->points[strands->offsets[i + 1] - 1];
}

static double sideways(const float *a, const float *b)
{
    return hypotf(a[0] - b[0], a[2] - b[2]);
}

static double farthest_from_root(const struct strands *strands, uint32_t i)
{
    double farthest = 0;
    for (uint32_t k = strands->offsets[i]; k < strands->offsets[i + 1]; k++)
        farthest = fmax(farthest, sideways(strands->points[k], root_of(strands, i)));
    return farthest;
}

START_TEST(plain_strands_fill_their_bundles)
{
    struct strands strands = evaluate(patch_create(4), &style_default);
    ck_assert_uint_eq(strands.count, 2000);
    for (uint32_t i = 0; i < strands.count; i++) {
        ck_assert(fabsf(root_of(&strands, i)[0]) <= 0.04f &&
                  fabsf(root_of(&strands, i)[2]) <= 0.04f);
        ck_assert_float_eq_tol(tip_of(&strands, i)[1], height, 1e-6f);
        ck_assert_double_lt(farthest_from_root(&strands, i), 1e-6);
    }
    strands_clear(&strands);
}

START_TEST(every_operator_moves_strands_and_leaves_roots)
{
    struct style style = style_default;
    float *const amounts[] = {&style.clump.scatter,   &style.curl.radius,
                              &style.wave.amplitude,  &style.kink.amplitude,
                              &style.frizz.amplitude, &style.clump.amount,
                              &style.subclump.amount, &style.flyaways.fraction};
    *amounts[_i] = _i < 5 ? 0.003f : 1;
    struct asset *patch = patch_create(4);
    struct strands plain = evaluate(patch, &style_default), styled = evaluate(patch, &style);
    double moved = 0;
    for (uint32_t i = 0; i < plain.count; i++) {
        for (int axis = 0; axis < 3; axis++)
            ck_assert_float_eq_tol(root_of(&styled, i)[axis], root_of(&plain, i)[axis], 1e-6f);
        moved += farthest_from_root(&styled, i) / plain.count;
    }
    ck_assert(moved > 0.001 && moved < 0.02);
    strands_clear(&plain);
    strands_clear(&styled);
}

START_TEST(a_taper_runs_to_the_tip_of_a_strand_that_is_cut)
{
    struct style style = style_default;
    style.length.variation = 0.5f;
    style.taper.amount = 0.75f;
    struct asset *patch = patch_create(1);
    struct strands strands = evaluate(patch, &style);
    for (uint32_t i = 0; i < strands.count; i++)
        for (uint32_t k = strands.offsets[i]; k < strands.offsets[i + 1]; k++) {
            double along = strands.points[k][1] / tip_of(&strands, i)[1];
            ck_assert_within(strands.widths[k] / asset_info(patch)->strand_width,
                             fmin(1, 1.75 - 1.5 * along), 0.001);
        }
    strands_clear(&strands);
}

START_TEST(a_curl_is_a_helix_of_its_radius_and_period)
{
    struct style style = style_default;
    style.curl.radius = 0.006f;
    style.curl.period = 0.04f;
    style.curl.variation = 0;
    struct strands strands = evaluate(patch_create(1), &style);
    // Past the root's easing in, the last two turns are sqrt(period^2 + circumference^2) each.
    double length = 0;
    for (uint32_t k = strands.offsets[1] - 1; strands.points[k - 1][1] > height - 0.0801f; k--)
        length += hypot(sideways(strands.points[k], strands.points[k - 1]),
                        strands.points[k][1] - strands.points[k - 1][1]);
    ck_assert_within(length, 2 * hypot(0.04, 2 * M_PI * 0.006), 0.025);
    strands_clear(&strands);
}

// Locks ignore the borders of bundles, so the tips of a lock that spans two bundles still meet.
START_TEST(full_clumps_meet_at_points_across_bundles)
{
    struct style style = style_default;
    style.clump.amount = 1;
    style.clump.size = 0.02f;
    struct strands strands = evaluate(patch_create(2), &style);
    uint32_t places = 0, spanning = 0;
    for (uint32_t i = 0; i < strands.count; i++) {
        uint32_t first = 0;
        while (sideways(tip_of(&strands, first), tip_of(&strands, i)) > 0.0003)
            first++;
        places += first == i;
        spanning += root_of(&strands, first)[0] * root_of(&strands, i)[0] < 0;
    }
    // The patch is 4 x 4 cells of the locks' grid wide, and may cut through two layers of cells.
    ck_assert(places >= 16 && places <= 72);
    ck_assert_uint_gt(spanning, 20);
    strands_clear(&strands);
}

START_TEST(lengths_and_flyaways_keep_to_their_settings)
{
    struct style style = style_default;
    style.length.scale = 0.5f;
    style.length.variation = 0.4f;
    style.flyaways.fraction = 0.1f;
    struct strands strands = evaluate(patch_create(4), &style);
    double shortest = 1, longest = 0, strays = 0;
    for (uint32_t i = 0; i < strands.count; i++) {
        shortest = fmin(shortest, tip_of(&strands, i)[1]);
        longest = fmax(longest, tip_of(&strands, i)[1]);
        strays += farthest_from_root(&strands, i) > 1e-4;
    }
    ck_assert_within(longest, 0.5 * height, 0.01);
    ck_assert_within(shortest, 0.5 * 0.6 * height, 0.01);
    ck_assert_within(strays, 200.0, 0.2);
    strands_clear(&strands);
}

START_TEST(a_damaged_source_is_refused)
{
    struct hair_mesh mesh = cap_source(100, 4);
    if (_i == 0)
        mesh.bundles[3][2] = mesh.guide_count;
    else if (_i == 1)
        mesh.points[5][1] = NAN;
    else if (_i == 2)
        mesh.layer_count = 1;
    else
        mesh.densities = calloc(mesh.guide_count, sizeof *mesh.densities);
    struct failure failure;
    ck_assert_ptr_null(asset_from_hair_mesh(&mesh, &(struct groom_params){0}, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_DAMAGED);
    ck_assert_ptr_null(mesh.points);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("styling", &tests);
    tcase_add_test(tests, plain_strands_fill_their_bundles);
    tcase_add_loop_test(tests, every_operator_moves_strands_and_leaves_roots, 0, 8);
    tcase_add_test(tests, a_taper_runs_to_the_tip_of_a_strand_that_is_cut);
    tcase_add_test(tests, a_curl_is_a_helix_of_its_radius_and_period);
    tcase_add_test(tests, full_clumps_meet_at_points_across_bundles);
    tcase_add_test(tests, lengths_and_flyaways_keep_to_their_settings);
    tcase_add_loop_test(tests, a_damaged_source_is_refused, 0, 4);
    return suite;
}
