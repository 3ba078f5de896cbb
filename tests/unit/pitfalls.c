// Faults that hair renderers are prone to.
#include "tests/unit/studio.h"

#include <math.h>
#include <string.h>

// A NaN shows as a black pixel, and under a sky no valid pixel is black.
static void assert_nothing_black(struct frame frame)
{
    ck_assert_double_gt(alpha_sum(frame), 1);
    for (size_t i = 0; i < (size_t)4 * frame.width * frame.height; i += 4)
        ck_assert(frame.rgba[i + 3] < 8 || frame.rgba[i] > 0);
}

static void sky_add(struct set *set)
{
    set->scene.environment = (struct scene_environment){.color = {1, 1, 1}, .intensity = 1};
}

START_TEST(degenerate_strands_make_no_black_pixels)
{
    const float shapes[][5][3] = {
        {{-0.1f, 0.1f, 0},
         {-0.1f, 0.1f, 0},
         {-0.1f, 0, 0},
         {-0.1f, 0, 0},
         {-0.1f, -0.1f, 0}}, // repeats
        {{-0.05f, 0.1f, 0},
         {-0.05f, 0, 0},
         {-0.05f, -0.1f, 0},
         {-0.05f, 0, 0},
         {-0.05f, 0.1f, 0}}, // folds
        {{0, 0, 0.1f},
         {0, 0, 0.05f},
         {0, 0, 0},
         {0, 0, -0.05f},
         {0.01f, 0, -0.1f}}, // along the view
        {{0.05f, 0.1f, 0},
         {0.05f, 0.05f, 0},
         {0.05f, 0, 0},
         {0.05f, -0.05f, 0},
         {0.05f, -0.1f, 0}},                                                    // along the light
        {{0.1f, 0, 0}, {0.1f, 0, 0}, {0.1f, 0, 0}, {0.1f, 0, 0}, {0.1f, 0, 0}}, // no length
    };
    struct strands strands = {0};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
        strands_add(&strands, shapes[i], 5);
    struct set set;
    set_init(&set, strands_create(&strands, 0.008f));
    sky_add(&set);
    set_light(&set, 0, -1, 0);
    for (enum method mode = METHOD_AUTO; mode <= METHOD_OFF; mode++) {
        set.grooms[0].lod.mode = set.scene.filter.mode = mode;
        struct frame frame = draw(_i, &set);
        assert_nothing_black(frame);
        ck_assert_double_gt(alpha_sum(frame), 3 * 40);
    }
    set.grooms[0].style.curl.radius = 0.003f;
    assert_nothing_black(draw(_i, &set));
}

START_TEST(no_strand_or_tip_is_lost_at_any_count)
{
    const uint32_t strand_counts[] = {1, 63, 65, 129}, point_counts[] = {2, 3, 33, 129, 1500};
    for (size_t i = 0; i < sizeof strand_counts / sizeof *strand_counts; i++) {
        struct strands strands = {0};
        for (uint32_t k = 0; k < strand_counts[i]; k++) {
            float x = (float)SET_PIXEL * (2 * (float)k - 129.5f);
            strands_add_line(&strands, (float[3]){x, 0.1f, 0}, (float[3]){x, -0.1f, 0},
                             point_counts[k % 5]);
        }
        struct set set;
        set_init(&set, strands_create(&strands, 0.5f * (float)SET_PIXEL));
        set.scene.width = 260;
        for (enum method mode = METHOD_AUTO; mode <= METHOD_OFF; mode += METHOD_OFF) {
            set.grooms[0].lod.mode = mode;
            struct frame frame = draw(_i, &set);
            ck_assert_uint_eq(frame.strands_drawn, strand_counts[i]);
            // Each strand has a column of its own, from row 12 to row 51.
            for (uint32_t k = 0; k < strand_counts[i]; k++) {
                ck_assert_double_eq_tol(alpha_at(frame, 2 * k, 51), 0.5, 0.03);
                ck_assert_within(alpha_sum_in(frame, 2 * k, 0, 2 * k + 1, 64), 20.0, 0.03);
            }
        }
    }
}

START_TEST(the_order_of_grooms_does_not_matter)
{
    struct set set, reversed;
    set_init(&set, cap_create(1500));
    set_add_groom(&set, curtain_create(300, (float[3]){0.05f, 0.12f, 0.12f}, 0.0005f))
        ->material.pigment.value[0] = 0.2f;
    set_add_groom(&set, cap_create(700))->transform.m[12] = 0.03;
    set_init(&reversed, NULL);
    for (uint32_t count = 2; count <= 3; count++) {
        set.scene.groom_count = reversed.scene.groom_count = count;
        for (uint32_t i = 0; i < count; i++)
            reversed.grooms[i] = set.grooms[count - 1 - i];
        ck_assert(same_bytes(draw(_i, &set), draw(_i, &reversed)));
    }
}

START_TEST(grooms_share_depth_and_keep_their_own_constants)
{
    struct set set;
    set_init(&set, cap_create(4000));
    set.lights[0].shadows = false;
    set.grooms[0].strand_width = 0.003f;
    struct frame alone = draw(_i, &set);
    struct scene_groom *curtain =
        set_add_groom(&set, curtain_create(500, (float[3]){0.2f, 0.2f, 0.001f}, 0.005f));
    curtain->material.pigment = (struct pigment){PIGMENT_COLOR, {0.01f, 0.01f, 0.9f}};
    curtain->transform.m[14] = -0.6;
    struct frame behind = draw(_i, &set);
    for (uint32_t i = 0; i < 64 * 64; i++)
        ck_assert(alpha_at(alone, i % 64, i / 64) < 1 ||
                  fabs(color_at(behind, i % 64, i / 64, 2) - color_at(alone, i % 64, i / 64, 2)) <
                      0.01);
    curtain->transform.m[14] = 0.4;
    struct frame in_front = draw(_i, &set);
    ck_assert_double_gt(color_at(in_front, 32, 32, 2), 2 * color_at(in_front, 32, 32, 0));
}

START_TEST(near_far_near_gives_the_same_picture)
{
    struct set set;
    set_init(&set, cap_create(6000));
    set_add_mesh(&set, ball_create(0.09f));
    struct frame near = draw(_i, &set);
    set.views[0].position[2] = 12;
    set.lights[1] = (struct light){LIGHT_DIRECTIONAL, {1, 0, 0}, {1, 1, 1}, 1, .shadows = true};
    set.scene.light_count = 2;
    ck_assert_uint_lt(draw(_i, &set).strands_drawn, 3000);
    set.views[0].position[2] = 1;
    struct frame two_lights = draw(_i, &set);
    set.scene.light_count = 1;
    ck_assert(same_bytes(near, draw(_i, &set)));
    // A new renderer has no cached shadow maps, so it builds both lights' maps together.
    set.scene.light_count = 2;
    ck_assert(same_bytes(two_lights, draw_with(renderer_with((struct renderer_params){
                                                   .rasterizer = _i == NATIVE ? RASTERIZER_NATIVE
                                                                              : RASTERIZER_VULKAN}),
                                               &set)));
}

START_TEST(scale_mirroring_and_distance_from_the_origin_change_nothing)
{
    struct set set;
    set_init(&set, cap_create(3000));
    set_add_mesh(&set, ball_create(0.09f));
    set.grooms[0].style.wave.amplitude = 0.004f;
    set.lights[0] = (struct light){LIGHT_POINT, {0, 1, 1}, {1, 1, 1}, 6, .shadows = true};
    struct frame original = draw(_i, &set);

    set.grooms[0].transform.m[0] = set.meshes[0].transform.m[0] = -1;
    struct frame mirrored = draw(_i, &set);
    for (uint32_t i = 0; i < 64 * 32; i++) {
        uint8_t pixel[4], *left = mirrored.rgba + (size_t)4 * (i / 32 * 64 + i % 32),
                          *right = left + (size_t)4 * (63 - i % 32 * 2);
        memcpy(pixel, left, 4);
        memcpy(left, right, 4);
        memcpy(right, pixel, 4);
    }
    ck_assert_double_gt(psnr(original, mirrored), 35);

    const double far_away = 3e7;
    set.grooms[0].transform = set.meshes[0].transform =
        (struct transform){{100, 0, 0, 0, 0, 100, 0, 0, 0, 0, 100, 0, far_away, 0, 0, 1}};
    set.lights[0] =
        (struct light){LIGHT_POINT, {far_away, 100, 100}, {1, 1, 1}, 6e4f, .shadows = true};
    set.views[0].position[0] = set.views[0].target[0] = far_away;
    set.views[0].position[2] = 100;
    ck_assert_double_gt(psnr(original, draw(_i, &set)), 45);
}

START_TEST(a_file_in_centimetres_looks_the_same)
{
    struct frame frames[2];
    for (int unit = 0; unit < 2; unit++) {
        struct hair_mesh mesh = cap_source(3000, 8);
        for (uint32_t i = 0; i < 3 * mesh.guide_count * mesh.layer_count; i++)
            mesh.points[i / 3][i % 3] *= unit ? 100 : 1;
        struct failure failure;
        struct set set;
        set_init(&set, studio_keep(asset_from_hair_mesh(&mesh, &(struct groom_params){0}, &failure),
                                   &failure));
        set.views[0] = camera_default;
        set.grooms[0].style.clump.amount = 0.5f;
        frames[unit] = draw(_i, &set);
    }
    ck_assert_double_gt(psnr(frames[0], frames[1]), 45);
}

START_TEST(extreme_materials_are_finite)
{
    struct set set;
    set_init(&set, cap_create(1000));
    sky_add(&set);
    for (int i = 0; i < 8; i++) {
        float level = (float)(i >> 2);
        set.grooms[0].material.roughness = (float)(i & 1);
        set.grooms[0].material.azimuthal_roughness = (float)(i >> 1 & 1);
        set.grooms[0].material.pigment = (struct pigment){PIGMENT_COLOR, {level, level, level}};
        struct frame frame = draw(_i, &set);
        assert_nothing_black(frame);
        ck_assert(level ? brightness(frame) > 0.5 : brightness(frame) < 0.15);
    }
}

START_TEST(a_bundle_that_only_the_second_view_sees_is_drawn)
{
    struct set set;
    set_init(&set, cap_create(2000));
    set.views[1] = set.views[0];
    set.views[0].target[2] = 2;
    set.scene.view_count = 2;
    struct frame both = draw(_i, &set);
    ck_assert_double_eq(alpha_sum(view_of(both, 0)), 0);
    set.views[0] = set.views[1];
    set.scene.view_count = 1;
    ck_assert_double_gt(psnr(view_of(both, 1), draw(_i, &set)), 50);
}

START_TEST(a_huge_segment_has_no_gaps)
{
    const float widths[] = {0.5f, 40};
    for (int i = 0; i < 2; i++) {
        // Far longer than the picture, so it is clipped at both ends.
        struct strands strands = {0};
        strands_add_line(&strands, (float[3]){-40, -0.1f, 0}, (float[3]){40, 0.1f, 0}, 2);
        struct set set;
        set_init(&set, strands_create(&strands, widths[i] * (float)SET_PIXEL));
        set.scene.width = 4000;
        set.grooms[0].lod.mode = METHOD_OFF;
        struct frame frame = draw(_i, &set);
        for (uint32_t x = 0; x < 4000; x++)
            ck_assert_within(alpha_sum_in(frame, x, 0, x + 1, 64), widths[i], 0.03);
    }
}

START_TEST(a_camera_inside_the_groom_sees_hair_all_around)
{
    struct set set;
    set_init(&set, curtain_create(3000, (float[3]){0.1f, 0.3f, 0.1f}, 0.002f));
    sky_add(&set);
    set.scene.width = set.scene.height = 128;
    // Looking steeply down, so that strands pass through the near plane.
    set.views[0] =
        (struct camera){.position = {0, 0.1, 0}, .target = {0, -1, -1}, .up = {0, 1, 0}, .fov = 50};
    struct frame frame = draw(_i, &set);
    assert_nothing_black(frame);
    ck_assert_double_gt(alpha_sum(frame), 0.98 * 128 * 128);
}

START_TEST(a_light_behind_the_head_shows_at_the_rim_only)
{
    struct set set;
    set_init(&set, cap_create(8000));
    set_add_mesh(&set, ball_create(0.09f));
    set.grooms[0].material.pigment.value[0] = 0.2f;
    set.views[0].position[2] = -1;
    set_light(&set, 0, 0, -1);
    struct frame frame = draw(_i, &set);
    double rim = 0;
    for (uint32_t x = 0; x < 64; x++)
        rim = fmax(rim, color_at(frame, x, 32, 0) * alpha_at(frame, x, 32));
    ck_assert_double_gt(rim, 0.2);
    for (uint32_t x = 20; x < 44; x++)
        ck_assert(alpha_at(frame, x, 32) == 1 && color_at(frame, x, 32, 0) < 0.01);
}

START_TEST(pale_strays_have_no_dark_fringe)
{
    struct set set;
    set_init(&set, curtain_create(12, (float[3]){0.15f, 0.12f, 0.1f}, 0.001f));
    set.views[0].up[0] = 0.4f;
    set.grooms[0].material.pigment = (struct pigment){PIGMENT_COLOR, {0.95f, 0.95f, 0.95f}};
    set_sky(&set, 1);
    for (set.scene.filter.mode = METHOD_AUTO; set.scene.filter.mode <= METHOD_PAPER;
         set.scene.filter.mode++) {
        struct frame frame = draw(_i, &set);
        ck_assert_double_gt(alpha_sum(frame), 20);
        for (uint32_t i = 0; i < 64 * 64; i++)
            ck_assert(alpha_at(frame, i % 64, i / 64) == 0 ||
                      color_at(frame, i % 64, i / 64, 1) > 0.6);
    }
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("pitfalls", &tests);
    ADD_FOR_BOTH(tests, degenerate_strands_make_no_black_pixels);
    ADD_FOR_BOTH(tests, no_strand_or_tip_is_lost_at_any_count);
    ADD_FOR_BOTH(tests, the_order_of_grooms_does_not_matter);
    ADD_FOR_BOTH(tests, grooms_share_depth_and_keep_their_own_constants);
    ADD_FOR_BOTH(tests, near_far_near_gives_the_same_picture);
    ADD_FOR_BOTH(tests, scale_mirroring_and_distance_from_the_origin_change_nothing);
    ADD_FOR_BOTH(tests, a_file_in_centimetres_looks_the_same);
    ADD_FOR_BOTH(tests, extreme_materials_are_finite);
    ADD_FOR_BOTH(tests, a_bundle_that_only_the_second_view_sees_is_drawn);
    ADD_FOR_BOTH(tests, a_huge_segment_has_no_gaps);
    ADD_FOR_BOTH(tests, a_camera_inside_the_groom_sees_hair_all_around);
    ADD_FOR_BOTH(tests, a_light_behind_the_head_shows_at_the_rim_only);
    ADD_FOR_BOTH(tests, pale_strays_have_no_dark_fringe);
    return suite;
}
