// Shadow maps that are drawn from a part of the strands, and the occlusion that meshes bake.
#include "tests/unit/studio.h"

#include <math.h>

static uint64_t maps_built(int rasterizer, const struct set *set)
{
    struct renderer_info before, after;
    renderer_describe(studio_renderer(rasterizer), &before);
    draw(rasterizer, set);
    renderer_describe(studio_renderer(rasterizer), &after);
    return after.shadow_maps_built - before.shadow_maps_built;
}

// Black hair hangs outside the picture, between a slanting light and a wall.
START_TEST(a_part_of_the_strands_casts_the_shadow_of_them_all)
{
    const double strands = 30000, width = 1e-5, curtain_width = 0.6;
    struct set set;
    set_init(&set, curtain_create((uint32_t)strands, (float[3]){0.3f, 0.3f, 0.001f}, (float)width));
    set.grooms[0].material.pigment = (struct pigment){PIGMENT_ABSORPTION, {100, 100, 100}};
    set.grooms[0].transform.m[12] = set.grooms[0].transform.m[14] = 0.5;
    set_add_mesh(&set, square_create(0.2f));
    set_light(&set, -1, 0, -1);
    set.lights[0].shadows = false;
    double bare = brightness(draw(_i, &set));
    set.lights[0].shadows = true;
    ck_assert_within(brightness(draw(_i, &set)) / bare,
                     exp(-strands * width * sqrt(2) / curtain_width), 0.06);
}

START_TEST(a_map_is_built_again_only_when_its_groom_grows_much_larger)
{
    struct set set;
    set_init(&set, cap_create(5000));
    ck_assert_uint_eq(maps_built(_i, &set), 1);
    set.views[0].position[2] = -1.2;
    ck_assert_uint_eq(maps_built(_i, &set), 0);
    set.views[0].fov /= 8;
    ck_assert_uint_eq(maps_built(_i, &set), 1);
    set.views[0].fov /= 2;
    ck_assert_uint_eq(maps_built(_i, &set), 0);
}

// The strand is 0.7 mm wide, which is half a texel of the usual map. Under a slanting light, its
// shadow on the wall is 1 mm wide.
START_TEST(a_close_up_shows_the_shadow_of_one_strand)
{
    struct strands strands = {0};
    strands_add_line(&strands, (float[3]){0.05f, -0.15f, 0.05f}, (float[3]){0.05f, 0.15f, 0.05f},
                     2);
    strands_add_line(&strands, (float[3]){0.25f, -0.15f, 0.05f}, (float[3]){0.25f, 0.15f, 0.05f},
                     2);
    struct set set;
    set_init(&set, strands_create(&strands, 0.0007f));
    set.grooms[0].material.pigment = (struct pigment){PIGMENT_ABSORPTION, {100, 100, 100}};
    set_add_mesh(&set, square_create(0.2f));
    set_light(&set, -1, 0, -1);
    set.views[0].fov = (float)(atan(32 * 0.000125) * 360 / M_PI);
    struct frame frame = draw(_i, &set);
    double lit = color_at(frame, 2, 32, 0);
    // A ray through the middle meets one strand on average, and 1 mm from there it meets none.
    ck_assert_double_lt(color_at(frame, 32, 32, 0) / lit, exp(-1) + 0.1);
    ck_assert_double_gt(color_at(frame, 23, 32, 0) / lit, 0.9);
    ck_assert_double_gt(color_at(frame, 40, 32, 0) / lit, 0.9);
}

// A dark floor has a dark ball on it, in one mesh. At a distance d from where they touch, the ball
// hides (r / hypot(r, d))^3 of the floor's sky.
START_TEST(a_ball_hides_its_share_of_a_floors_sky)
{
    const double radius = 0.05;
    struct triangles mesh = ball_on_floor_source((float)radius, 0.16f);
    struct failure failure;
    struct set set;
    set_init(&set, NULL);
    struct scene_mesh *added =
        set_add_mesh(&set, studio_keep(asset_from_triangles(&mesh, &failure), &failure));
    added->albedo[0] = 0.01f;
    set_sky(&set, 80);
    struct frame frame = draw(NATIVE, &set);
    for (uint32_t x = 44; x < 64; x += 6)
        ck_assert_within(color_at(frame, x, 32, 0),
                         0.8 * (1 - pow(radius / hypot(radius, (x - 31.5) * SET_PIXEL), 3)), 0.08);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("shadow_detail", &tests);
    ADD_FOR_BOTH(tests, a_part_of_the_strands_casts_the_shadow_of_them_all);
    ADD_FOR_BOTH(tests, a_map_is_built_again_only_when_its_groom_grows_much_larger);
    ADD_FOR_BOTH(tests, a_close_up_shows_the_shadow_of_one_strand);
    tcase_add_test(tests, a_ball_hides_its_share_of_a_floors_sky);
    return suite;
}
