// The picture must not depend on how it is drawn: on the rasterizer, on sharing a pass with other
// views, on tiling, or on the level of detail.
#include "pipeline/builtin/builtin.h"
#include "tests/unit/studio.h"

#include <math.h>
#include <stdlib.h>

static void portrait_init(struct set *set, uint32_t strands)
{
    set_init(set, cap_create(strands));
    set_add_mesh(set, ball_create(0.09f))->specular = 0.5f;
    set->grooms[0].style.clump.amount = 0.6f;
    set->grooms[0].style.wave.amplitude = 0.004f;
    set->grooms[0].style.length.variation = 0.2f;
    set->lights[1] =
        (struct light){LIGHT_POINT, {0.6, 0.3, -0.5}, {1, 0.8f, 0.6f}, 1, .shadows = true};
    set->scene.light_count = 2;
    set->scene.environment = (struct scene_environment){.color = {1, 1, 1}, .intensity = 0.3f};
    set->views[0] = camera_default;
}

START_TEST(the_two_rasterizers_give_the_same_picture)
{
    struct set set;
    portrait_init(&set, 3000);
    set.scene.width = 117;
    set.scene.height = 99;
    set.scene.samples = _i == 2 ? 4 : 1;
    set.scene.filter.mode = set.grooms[0].lod.mode = _i == 1 ? METHOD_PAPER : METHOD_AUTO;
    struct failure failure;
    if (_i == 3) {
        set.scene.environment.asset =
            studio_keep(builtin_create(builtin_find("builtin.studio"), &failure), &failure);
        set.scene.wind[0] = 4;
        set.scene.tonemap = TONEMAP_NEUTRAL;
    }
    struct frame vulkan = draw(VULKAN, &set), native = draw(NATIVE, &set);
    ck_assert_uint_eq(vulkan.strands_drawn, native.strands_drawn);
    ck_assert_within(alpha_sum(native), alpha_sum(vulkan), 0.002);
    // Rounding can give a centre sample to another strand. With the paper's filter that changes the
    // whole pixel, so its bound is lower.
    ck_assert_double_gt(psnr(vulkan, native), _i == 1 ? 35 : 42);
}

START_TEST(every_instruction_set_gives_the_same_picture)
{
    struct set set;
    portrait_init(&set, 3000);
    set.scene.width = 101;
    struct frame widest = draw(NATIVE, &set);
    for (uint32_t lanes = 4; lanes <= 8; lanes += 4)
        ck_assert_double_gt(
            psnr(widest,
                 draw_with(renderer_with((struct renderer_params){.max_lanes = lanes}), &set)),
            50);
}

START_TEST(each_of_many_views_matches_its_single_render)
{
    struct set set, single;
    portrait_init(&set, 1000);
    set.grooms[0].lod.mode = METHOD_OFF;
    set.scene.view_count = 10;
    for (uint32_t i = 0; i < 10; i++) {
        set.views[i] = camera_default;
        set.views[i].yaw = 36 * (float)i;
        set.views[i].zoom = i < 8 ? 1 + 0.2f * (float)(i % 3) : i == 8 ? 3 : 0.5f;
    }
    struct frame all = draw(_i, &set);
    // Eight views share one assembly. The last two differ in size, and so in their samples.
    ck_assert_uint_eq(all.strands_drawn, 3000);
    single = set;
    single.scene.view_count = 1;
    for (uint32_t i = 0; i < 10; i++) {
        single.scene.views = &set.views[i];
        ck_assert_double_gt(psnr(view_of(all, i), draw(_i, &single)), 60);
    }
}

START_TEST(tiles_leave_no_seams)
{
    struct set set;
    portrait_init(&set, 1500);
    set.scene.width = 700;
    set.scene.height = 500;
    set.scene.light_count = 1;
    struct renderer *small = renderer_with(
        (struct renderer_params){.rasterizer = _i == NATIVE ? RASTERIZER_NATIVE : RASTERIZER_VULKAN,
                                 .memory_bytes = 20 << 20});
    struct frame whole = draw(_i, &set), tiled = draw_with(small, &set);
    // A tile gets a third of that memory, or 83,000 pixels, so this hair needs several tiles.
    ck_assert_double_gt(alpha_sum(whole), 90000);
    ck_assert_uint_eq(whole.strands_drawn, tiled.strands_drawn);
    ck_assert_double_gt(psnr(whole, tiled), 60);
}

START_TEST(the_background_reaches_every_edge_wherever_the_objects_are)
{
    // A square of 20 pixels: in the middle, over each corner, along one side, and out of sight.
    const int places[][2] = {{0, 0}, {-30, -30}, {30, -30}, {-30, 30}, {30, 30}, {21, 0}, {200, 0}};
    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, square_create(10 * SET_PIXEL));
    set.scene.light_count = 0;
    set.scene.background = BACKGROUND_COLOR;
    set.scene.background_color[2] = 1;
    set.scene.view_count = sizeof places / sizeof *places;
    for (uint32_t i = 0; i < set.scene.view_count; i++) {
        set.views[i] = set.views[0];
        set.views[i].position[0] = set.views[i].target[0] = -places[i][0] * SET_PIXEL;
        set.views[i].position[1] = set.views[i].target[1] = places[i][1] * SET_PIXEL;
    }
    const uint8_t *pixel = draw(_i, &set).rgba;
    for (uint32_t i = 0; i < set.scene.view_count; i++) {
        for (int at = 0; at < 64 * 64; at++, pixel += 4) {
            int x = at % 64 - 22 - places[i][0], y = at / 64 - 22 - places[i][1];
            const uint8_t expected[4] = {0, 0, x >= 0 && x < 20 && y >= 0 && y < 20 ? 0 : 255, 255};
            ck_assert_mem_eq(pixel, expected, 4);
        }
    }
}

START_TEST(a_budget_evicts_and_then_refuses)
{
    struct renderer *small = renderer_with(
        (struct renderer_params){.rasterizer = _i == NATIVE ? RASTERIZER_NATIVE : RASTERIZER_VULKAN,
                                 .memory_bytes = 5 << 20});
    struct set set;
    set_init(&set, cap_create(500));
    set_sky(&set, 1);
    struct asset *first = set.grooms[0].asset;
    struct frame before = draw_with(small, &set);
    for (int i = 0; i < 4; i++) {
        set.grooms[0].asset = cap_create(500);
        draw_with(small, &set);
    }
    ck_assert_uint_eq(asset_device_bytes(first), 0);
    set.grooms[0].asset = first;

    // A full shadow map's layers alone take 8 MB.
    struct frame refused;
    struct failure failure;
    set.scene.light_count = 1;
    set.grooms[0].lod.mode = METHOD_OFF;
    ck_assert(!renderer_draw(small, &set.scene, &refused, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_NO_MEMORY);
    set.scene.light_count = 0;
    set.grooms[0].lod = lod_default;
    ck_assert(same_bytes(before, draw_with(small, &set)));
    struct renderer_info info;
    renderer_describe(small, &info);
    ck_assert_uint_le(info.memory_used, 5 << 20);
}

// More points than one buffer takes.
START_TEST(a_groom_in_several_buffers_is_drawn_whole)
{
    enum { COUNT = 256, POINTS = 33000 };
    struct strands strands = {.count = COUNT,
                              .offsets = calloc(COUNT + 1, sizeof(uint32_t)),
                              .points = calloc((size_t)COUNT * POINTS, sizeof(float[3]))};
    ck_assert(strands.offsets && strands.points);
    for (uint32_t i = 0; i < COUNT * POINTS; i++) {
        uint32_t strand = i / POINTS;
        strands.offsets[strand + 1] = i + 1;
        strands.points[i][0] = (float)SET_PIXEL * ((float)strand - 127.5f);
        strands.points[i][1] =
            0.1f - 0.2f * (float)(i % POINTS) / (POINTS - 1) * (strand < 128 ? 1 : 0.5f);
    }
    struct set set;
    set_init(&set, strands_create(&strands, 0.5f * (float)SET_PIXEL));
    set.scene.width = COUNT;
    set_sky(&set, 1);
    struct frame frame = draw(_i, &set);
    ck_assert_uint_eq(frame.strands_drawn, COUNT);
    for (uint32_t x = 0; x < COUNT; x++)
        ck_assert_within(alpha_sum_in(frame, x, 0, x + 1, 64), x < 128 ? 20.0 : 10.0, 0.03);
}

// A small picture's brightness is that of a few random samples, so several views are pooled.
static void lod_compare(int rasterizer, struct set *set, float zoom)
{
    double alphas[2] = {0}, lights[2] = {0};
    set->scene.view_count = zoom < 0.1f ? 12 : zoom < 0.3f ? 8 : 1;
    for (uint32_t i = 0; i < set->scene.view_count; i++) {
        set->views[i] = camera_default;
        set->views[i].yaw += 360 * (float)i / (float)set->scene.view_count;
        set->views[i].zoom = zoom;
    }
    for (int is_off = 0; is_off < 2; is_off++) {
        set->grooms[0].lod.mode = is_off ? METHOD_OFF : METHOD_AUTO;
        struct frame frame = draw(rasterizer, set);
        for (uint32_t i = 0; i < frame.view_count; i++) {
            alphas[is_off] += alpha_sum(view_of(frame, i));
            lights[is_off] += alpha_sum(view_of(frame, i)) * brightness(view_of(frame, i));
        }
        ck_assert(is_off || zoom > 0.3f ||
                  frame.strands_drawn < asset_info(set->grooms[0].asset)->strand_count / 2);
    }
    ck_assert_within(alphas[0], alphas[1], 0.05);
    ck_assert_within(lights[0] / alphas[0], lights[1] / alphas[1], 0.05);
}

START_TEST(lod_keeps_coverage_and_brightness_at_every_distance)
{
    const char *ids[] = {"builtin.wavy", "builtin.afro", "builtin.buzz"};
    int rasterizer = _i < 3 ? NATIVE : VULKAN;
    struct set set;
    portrait_init(&set, 8000);
    set.scene.width = set.scene.height = 128;
    if (rasterizer == NATIVE) {
        struct failure failure;
        const struct builtin *builtin = builtin_find(ids[_i]);
        set.grooms[0].asset = studio_keep(builtin_create(builtin, &failure), &failure);
        set.grooms[0].style = *builtin->style;
        set.grooms[0].material = *builtin->material;
    }
    set.scene.mesh_count = 0;
    set.scene.light_count = 1;
    const float zooms[] = {2, 1, 0.4f, 0.15f, 0.06f};
    for (size_t i = 0; i < sizeof zooms / sizeof *zooms; i++)
        lod_compare(rasterizer, &set, zooms[i]);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("agreement", &tests);
    tcase_add_loop_test(tests, the_two_rasterizers_give_the_same_picture, 0, 4);
    tcase_add_test(tests, every_instruction_set_gives_the_same_picture);
    ADD_FOR_BOTH(tests, each_of_many_views_matches_its_single_render);
    ADD_FOR_BOTH(tests, tiles_leave_no_seams);
    ADD_FOR_BOTH(tests, the_background_reaches_every_edge_wherever_the_objects_are);
    ADD_FOR_BOTH(tests, a_budget_evicts_and_then_refuses);
    ADD_FOR_BOTH(tests, a_groom_in_several_buffers_is_drawn_whole);
    tcase_add_loop_test(tests, lod_keeps_coverage_and_brightness_at_every_distance, 0, 4);
    return suite;
}
