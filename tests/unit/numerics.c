// Checks the functions that C and the shaders share against the C library and values worked out by
// hand.
#include "pipeline/assets/environment.h"
#include "pipeline/base/half.h"
#include "shaders/shared/color.h"
#include "shaders/shared/equirect.h"
#include "shaders/shared/key.h"
#include "shaders/shared/strand.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

static v3 point(float x, float y, float z)
{
    return v3_make(splat(x), splat(y), splat(z));
}

START_TEST(approximations_match_the_c_library)
{
    for (int i = -1000; i <= 1000; i++) {
        float x = (float)i / 1000;
        ck_assert_double_eq_tol(real_exp2(splat(40 * x))[0] / exp2f(40 * x), 1, 1e-5);
        ck_assert_double_eq_tol(real_log2(splat(expf(20 * x)))[0], log2f(expf(20 * x)), 1e-5);
        ck_assert_double_eq_tol(real_acos(splat(x))[0], acosf(x), 1e-4);
        ck_assert_double_eq_tol(sine(splat(3 * x))[0], sin(6 * M_PI * x), 2e-4);
        ck_assert_float_eq(real_floor(splat(7.5f * x))[0], floorf(7.5f * x));
        float opacity = 0.99f * fabsf(x);
        ck_assert_double_eq_tol(optical_depth_of(splat(opacity))[0], -log1pf(-opacity),
                                0.005 * -log1pf(-opacity) + 1e-7);
    }
}

START_TEST(srgb_follows_its_standard)
{
    ck_assert_double_eq_tol(srgb_encode(splat(0.18f))[0], 0.461356, 1e-4);
    ck_assert_double_eq_tol(srgb_encode(splat(0.002f))[0], 0.02584, 1e-6);
    ck_assert_double_eq_tol(srgb_decode(splat(0.5f))[0], 0.214041, 1e-5);
}

START_TEST(a_key_has_its_documented_layout)
{
    // Depth 65535, coverage 8 of 15, strand 5, +X as (254, 127), u 33, v 2, w 63, visibility 21.
    fragment_key key =
        key_pack(splat(0.5f), splat(64.0f / 225), point(3, 0, 0),
                 key_tag(splat_bits(13), splat_bits(33 << 6 | 2)), splat(1), splat(1.0f / 3));
    ck_assert_uint_eq(key.high[0], 65535u << 15 | 8 << 11 | 5 << 8 | 254);
    ck_assert_uint_eq(key.low[0], 127u << 24 | 33 << 18 | 2 << 12 | 63 << 6 | 21);
    // Not even the farthest fragment looks like an empty pixel.
    ck_assert_uint_lt(
        key_pack(splat(9), splat(1), point(1, 0, 0), splat_bits(32767), splat(1), splat(1)).high[0],
        KEY_EMPTY - 32767);
}

START_TEST(a_tangent_survives_packing_within_a_degree)
{
    unsigned short dice[3] = {4, 5, 6};
    for (int i = 0; i < 20000; i++) {
        v3 tangent = v3_unit(point((float)erand48(dice) - 0.5f, (float)erand48(dice) - 0.5f,
                                   (float)erand48(dice) - 0.5f));
        fragment_key key =
            key_pack(splat(0.25f), splat(1), tangent, splat_bits(0), splat(0), splat(0));
        fragment unpacked = key_unpack(key.low, key.high);
        ck_assert_float_gt(v3_dot(unpacked.tangent, tangent)[0], cosf((float)M_PI / 180));
        ck_assert_float_eq_tol(unpacked.depth[0], 0.25f, 1e-5f);
    }
}

START_TEST(short_values_keep_eleven_bits)
{
    ck_assert_uint_eq(pair_pack(splat(0), splat(NAN))[0], 0);
    ck_assert_float_eq(pair_low(splat_bits(0))[0], 0);
    for (int power = -8; power < 16; power++) {
        float value = ldexpf(1.2345f, power);
        ck_assert_float_eq_tol(pair_high(pair_pack(splat(0), splat(value)))[0], value,
                               value / 2000);
    }
    ck_assert_uint_eq(half_of(1), 0x3c00);
    ck_assert_uint_eq(half_of(0.333333f), 0x3555);
    ck_assert_uint_eq(half_of(1e9f), 0x7bff);
}

START_TEST(splines_match_the_hermite_basis)
{
    // Halfway, the curve is (a + b) / 2 + (leaving - arriving) / 8.
    spline_point half =
        hermite(point(0, 0, 0), point(4, 0, 0), point(2, 2, 0), point(0, 4, 8), splat(0.5f));
    ck_assert_float_eq_tol(half.position.x[0], 1.5f, 1e-6f);
    ck_assert_float_eq_tol(half.position.y[0], 0.5f, 1e-6f);
    ck_assert_float_eq_tol(half.position.z[0], -1, 1e-6f);
    // Its velocity there is 1.5 (b - a) - (leaving + arriving) / 4.
    ck_assert_float_eq_tol(half.velocity.x[0], 2, 1e-6f);
    // Central differences reproduce a parabola: y = x^2 at x = 1.25.
    spline_point inner = layer_spline(point(0, 0, 0), point(1, 1, 0), point(2, 4, 0),
                                      point(3, 9, 0), splat(1), splat(3), splat(0.25f));
    ck_assert_float_eq_tol(inner.position.y[0], 1.5625f, 1e-6f);
    // A one-sided difference keeps a line's first interval even.
    spline_point first = layer_spline(point(0, 0, 0), point(0, 0, 0), point(1, 0, 0),
                                      point(2, 0, 0), splat(0), splat(3), splat(0.25f));
    ck_assert_float_eq_tol(first.position.x[0], 0.25f, 1e-6f);
}

START_TEST(a_short_segment_between_long_ones_makes_no_loop)
{
    for (int i = 0; i <= 10; i++) {
        float x = point_spline(point(-9, 0, 0), point(0, 0, 0), point(0.01f, 0, 0), point(9, 0, 0),
                               splat((float)i / 10))
                      .position.x[0];
        ck_assert_float_eq_tol(x, 0.001f * (float)i, 1e-5f);
    }
}

START_TEST(any_prefix_of_a_bundle_is_evenly_spread)
{
    bundle_record bundle = {.weights = {1, 1, 1, 1}, .strand_count = 1024};
    int counts[16] = {0};
    for (uint32_t index = 0; index < 1024; index++) {
        quad_place root = root_place(bundle, 7, splat_bits(index));
        counts[4 * (int)(4 * root.s[0]) + (int)(4 * root.t[0])]++;
        // With random places, a count would be off by the square root of the mean, which is 4 at
        // 256 and 8 at
        // 1024.
        for (int cell = 0; (index + 1) % 256 == 0 && cell < 16; cell++)
            ck_assert_int_le(abs(counts[cell] - (int)(index + 1) / 16), index < 256 ? 4 : 8);
    }
}

START_TEST(roots_follow_the_density)
{
    // A density that rises from 0 to 1 along s has its mean at 2/3.
    bundle_record bundle = {.weights = {0, 1, 1, 0}, .strand_count = 4096};
    double sum = 0;
    for (uint32_t index = 0; index < 4096; index++)
        sum += root_place(bundle, 0, splat_bits(index)).s[0];
    ck_assert_double_eq_tol(sum / 4096, 2.0 / 3, 0.005);
}

START_TEST(directions_have_their_place_in_a_map)
{
    ck_assert_float_eq_tol(equirect_u(point(0, 0, -1))[0], 0.5f, 1e-3f);
    ck_assert_float_eq_tol(equirect_u(point(1, 0, 0))[0], 0.75f, 1e-3f);
    ck_assert_float_eq_tol(equirect_v(point(0, 1, 0))[0], 0, 1e-3f);
}

START_TEST(harmonics_give_the_irradiance_of_half_a_sky)
{
    // A sky of radiance 2 above the horizon gives E / pi = 1 + y, which two bands hold exactly.
    static float texels[8][16][3];
    for (int i = 0; i < 4 * 16 * 3; i++)
        texels[i / 48][i / 3 % 16][i % 3] = 2;
    static struct environment environment;
    struct failure failure;
    ck_assert(environment_from_radiance(&environment, &(struct radiance_map){16, 8, texels[0]},
                                        &failure));
    for (int k = 0; k < 9; k++)
        ck_assert_float_eq_tol(environment.scale * environment.harmonics[k][1], k < 2 ? 1.0f : 0,
                               0.005f);
    // The sharpest lobe sees only sky at the top, and only ground at the bottom.
    ck_assert_uint_gt(environment.blurred[0][0][5][0], half_of(1.95f / environment.scale));
    ck_assert_uint_lt(environment.blurred[0][PROBE_HEIGHT - 1][5][0], half_of(0.05f));
}

Suite *unit_suite(void)
{
    Suite *suite = suite_create("numerics");
    TCase *tests = tcase_create("numerics");
    tcase_add_test(tests, approximations_match_the_c_library);
    tcase_add_test(tests, srgb_follows_its_standard);
    tcase_add_test(tests, a_key_has_its_documented_layout);
    tcase_add_test(tests, a_tangent_survives_packing_within_a_degree);
    tcase_add_test(tests, short_values_keep_eleven_bits);
    tcase_add_test(tests, splines_match_the_hermite_basis);
    tcase_add_test(tests, a_short_segment_between_long_ones_makes_no_loop);
    tcase_add_test(tests, any_prefix_of_a_bundle_is_evenly_spread);
    tcase_add_test(tests, roots_follow_the_density);
    tcase_add_test(tests, directions_have_their_place_in_a_map);
    tcase_add_test(tests, harmonics_give_the_irradiance_of_half_a_sky);
    suite_add_tcase(suite, tests);
    return suite;
}
