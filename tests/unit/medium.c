// Checks how light behaves in a mass of hair, under lamps and under the smooth part of a sky.
#include "pipeline/assets/asset_internal.h"
#include "tests/unit/studio.h"

#include <math.h>

static const struct pigment black = {PIGMENT_ABSORPTION, {50, 50, 50}},
                            blond = {PIGMENT_ABSORPTION, {0.15f, 0.3f, 0.6f}},
                            white = {PIGMENT_ABSORPTION, {0.01f, 0.01f, 0.01f}};

static double mean_in(struct frame frame, uint32_t left, uint32_t right, int channel)
{
    double sum = 0, weight = 0;
    for (uint32_t y = 24; y < 40; y++) {
        for (uint32_t x = left; x < right; x++) {
            sum += color_at(frame, x, y, channel) * alpha_at(frame, x, y);
            weight += alpha_at(frame, x, y);
        }
    }
    return sum / weight;
}

// The half of the sky towards +X is lit. That is too even for any of it to become a lamp.
static void window_open(struct set *set)
{
    struct radiance_map map = {32, 16, calloc((size_t)32 * 16, sizeof *map.texels)};
    ck_assert_ptr_nonnull(map.texels);
    for (int i = 0; i < 32 * 16; i++)
        map.texels[i][0] = map.texels[i][1] = map.texels[i][2] = i % 32 < 16 ? 0.02f : 1;
    struct failure failure;
    set_sky(set, 1);
    set->scene.environment.asset = studio_keep(asset_from_radiance(&map, &failure), &failure);
    ck_assert_uint_eq(set->scene.environment.asset->environment->lights.count, 0);
}

// All its strands are parallel, so only their places tell its two sides apart.
START_TEST(the_side_of_a_groom_away_from_a_window_is_dark)
{
    struct set set;
    set_init(&set, curtain_create(8000, (float[3]){0.05f, 0.1f, 0.05f}, 0.0003f));
    set.grooms[0].material.pigment = blond;
    // An edge of the box faces the camera.
    double *turn = set.grooms[0].transform.m;
    turn[0] = turn[8] = turn[10] = M_SQRT1_2;
    turn[2] = -M_SQRT1_2;
    window_open(&set);
    struct frame frame = draw(_i, &set);
    // Matte faces would differ by (1 + cos 45) / (1 - cos 45), which is 5.8.
    ck_assert_double_gt(mean_in(frame, 36, 42, 1), 2.5 * mean_in(frame, 22, 28, 1));
}

START_TEST(thin_hair_glows_against_a_window_and_black_hair_mirrors_it)
{
    double behind[2], in_front[2];
    for (int i = 0; i < 2; i++) {
        struct set set;
        set_init(&set, curtain_create(150, (float[3]){0.1f, 0.1f, 0.01f}, 0.0002f));
        set.grooms[0].material.pigment = i ? black : blond;
        window_open(&set);
        set.scene.environment.rotation = 90;
        behind[i] = mean_in(draw(_i, &set), 16, 48, 0);
        set.scene.environment.rotation = -90;
        in_front[i] = mean_in(draw(_i, &set), 16, 48, 0);
    }
    // TT keeps (1 - F)^2 exp(-2 x 0.15) of the light, about 0.65, and R is a few percent.
    ck_assert_within(behind[0], 0.65, 0.25);
    ck_assert_double_lt(in_front[0], 0.3 * behind[0]);
    ck_assert(in_front[1] > 0.02 && in_front[1] < 0.08);
}

// Each crossing of a fibre multiplies the colour again, so deep hair is more saturated than TT.
START_TEST(multiple_scattering_deepens_the_colour)
{
    struct set set;
    set_init(&set, curtain_create(8000, (float[3]){0.1f, 0.1f, 0.03f}, 0.0003f));
    set.grooms[0].material.pigment = blond;
    set_light(&set, 0, -1, -1);
    struct frame frame = draw(_i, &set);
    ck_assert_double_gt(mean_in(frame, 16, 48, 0) / mean_in(frame, 16, 48, 2),
                        exp(2 * (0.6 - 0.15)));
}

// A board's shadow covers the curtain where x is negative, and the board is out of the picture.
START_TEST(light_spreads_into_a_shadow_in_pale_hair_alone)
{
    for (int i = 0; i < 2; i++) {
        struct set set;
        set_init(&set, curtain_create(8000, (float[3]){0.15f, 0.1f, 0.01f}, 0.0003f));
        set.grooms[0].material.pigment = i ? black : white;
        set_light(&set, 0, -1, -2);
        double *board = set_add_mesh(&set, square_create(0.15f))->transform.m;
        board[12] = -0.15;
        board[13] = 0.3;
        board[14] = 0.6;
        struct frame frame = draw(_i, &set);
        double lit = mean_in(frame, 44, 54, 1), near = mean_in(frame, 29, 31, 1);
        ck_assert(i ? near < 0.01 * lit : near > 0.05 * lit && near < 0.5 * lit);
        ck_assert_double_lt(mean_in(frame, 8, 16, 1), 0.01 * lit);
    }
}

// A request may draw strands wider than those for which the occlusion was baked.
START_TEST(a_scenes_strand_width_darkens_hair_as_an_uploads_does)
{
    double seen[3];
    for (int i = 0; i < 3; i++) {
        struct set set;
        set_init(&set, curtain_create(1500, (float[3]){0.05f, 0.1f, 0.05f}, i < 2 ? 1e-4f : 4e-4f));
        set.grooms[0].material.pigment = blond;
        set.grooms[0].strand_width = i ? 4e-4f : 1e-4f;
        set_sky(&set, 1);
        seen[i] = mean_in(draw(_i, &set), 24, 40, 1);
    }
    ck_assert_double_lt(seen[2], 0.7 * seen[0]);
    ck_assert_within(seen[1], seen[2], 0.15);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("medium", &tests);
    ADD_FOR_BOTH(tests, the_side_of_a_groom_away_from_a_window_is_dark);
    ADD_FOR_BOTH(tests, thin_hair_glows_against_a_window_and_black_hair_mirrors_it);
    ADD_FOR_BOTH(tests, multiple_scattering_deepens_the_colour);
    ADD_FOR_BOTH(tests, light_spreads_into_a_shadow_in_pale_hair_alone);
    ADD_FOR_BOTH(tests, a_scenes_strand_width_darkens_hair_as_an_uploads_does);
    return suite;
}
