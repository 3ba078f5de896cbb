// Checks lights, shadows, skies and colours against the laws of radiometry.
#include "tests/unit/studio.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct pigment black = {PIGMENT_ABSORPTION, {50, 50, 50}};

static void wall_init(struct set *set)
{
    set_init(set, NULL);
    set_add_mesh(set, square_create(0.3f));
}

START_TEST(a_matte_wall_shows_its_irradiance_over_pi)
{
    struct set set;
    wall_init(&set);
    set_light(&set, 0, -3, -4);
    ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.5 * 3 * 0.8 / M_PI, 0.015);
    // The light is tried near the wall, where its shadow map is a cube, and far from the wall.
    for (int power = -1; power < 5; power += 2) {
        double distance = pow(5, power);
        set.lights[0] = (struct light){LIGHT_POINT,
                                       {0, 0, distance},
                                       {1, 1, 1},
                                       (float)(2 * distance * distance),
                                       .shadows = true};
        ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.5 * 2 / M_PI, 0.015);
    }
    set_sky(&set, 0.8f);
    ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.5 * 0.8, 0.015);
    set.scene.exposure = 1;
    ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.8, 0.015);
}

// The light slants, so that the camera sees the shadow beside what casts it.
START_TEST(hair_shadows_a_mesh_by_its_optical_depth)
{
    struct set set;
    wall_init(&set);
    set_light(&set, 0, -1, -1);
    double lit = color_at(draw(_i, &set), 32, 32, 0);
    struct scene_groom *groom =
        set_add_groom(&set, curtain_create(8000, (float[3]){0.2f, 0.05f, 0.01f}, 0.00005f));
    groom->transform.m[13] = groom->transform.m[14] = 0.2;
    groom->material.pigment = black;
    for (int depth = 1; depth <= 2; depth++) {
        groom->strand_width = 0.00005f * (float)depth;
        struct frame frame = draw(_i, &set);
        double sum = 0;
        for (uint32_t x = 0; x < 64; x++)
            sum += color_at(frame, x, 32, 0) / 64;
        // Black hair still reflects a few percent onward.
        ck_assert_within(sum / lit, exp(-depth), 0.12);
    }
}

static double shadowed_share(int rasterizer, struct set *set)
{
    double shadowed = brightness(draw(rasterizer, set));
    set->lights[0].shadows = false;
    double lit = brightness(draw(rasterizer, set));
    set->lights[0].shadows = true;
    return shadowed / lit;
}

START_TEST(meshes_and_grooms_shadow_hair)
{
    struct set set;
    set_init(&set, curtain_create(20, (float[3]){0.05f, 0.05f, 0.001f}, 0.0003f));
    set_light(&set, -1, 0, -1);
    ck_assert_double_gt(shadowed_share(_i, &set), 0.9);

    struct scene_mesh *ball = set_add_mesh(&set, ball_create(0.1f));
    ball->transform.m[12] = ball->transform.m[14] = 0.4;
    ck_assert_double_lt(shadowed_share(_i, &set), 0.01);
    set.lights[0] = (struct light){LIGHT_POINT, {0.52, 0, 0.52}, {1, 1, 1}, 1, .shadows = true};
    ck_assert_double_lt(shadowed_share(_i, &set), 0.01);

    set.scene.mesh_count = 0;
    struct scene_groom *other =
        set_add_groom(&set, curtain_create(2000, (float[3]){0.05f, 0.1f, 0.05f}, 0.001f));
    other->transform = ball->transform;
    other->material.pigment = black;
    ck_assert_double_lt(shadowed_share(_i, &set), 0.01);
    set_light(&set, -1, 0, -1);
    ck_assert_double_lt(shadowed_share(_i, &set), 0.01);
}

// Without widening, LOD lets the camera see deep into hair whose shadow map is still whole.
START_TEST(the_depth_correction_removes_most_of_lods_darkening)
{
    struct set set;
    set_init(&set, curtain_create(12000, (float[3]){0.1f, 0.1f, 0.05f}, 0.0004f));
    set_light(&set, -0.2, 0, -1);
    set.scene.filter.mode = METHOD_PAPER;
    set.views[0].up[0] = 0.31f;
    set.grooms[0].material.pigment = black;
    set.grooms[0].lod.mode = METHOD_OFF;
    double full = brightness(draw(_i, &set));
    set.grooms[0].lod = (struct lod_settings){METHOD_PAPER, 0.3f, false, false};
    struct frame naive = draw(_i, &set);
    ck_assert_uint_lt(naive.strands_drawn, 12000 / 3);
    ck_assert_double_lt(brightness(naive), 0.6 * full);
    set.grooms[0].lod.depth_correction = true;
    ck_assert_within(brightness(draw(_i, &set)), full, 0.2);
}

START_TEST(shadow_maps_are_kept_until_their_light_or_groom_changes)
{
    struct set set;
    set_init(&set, cap_create(2000));
    set_add_mesh(&set, ball_create(0.09f));
    struct renderer_info before, after;
    for (int step = 0; step < 4; step++) {
        renderer_describe(studio_renderer(_i), &before);
        set.views[0].position[0] += 0.2;
        set.lights[0].vector[0] += step == 2;
        set.grooms[0].style.wave.amplitude += step == 3 ? 0.002f : 0;
        draw(_i, &set);
        renderer_describe(studio_renderer(_i), &after);
        ck_assert_uint_eq(after.shadow_maps_built - before.shadow_maps_built,
                          ((uint32_t[]){2, 0, 2, 1})[step]);
        ck_assert_uint_eq(after.asset_uploads - before.asset_uploads, step ? 0 : 2);
    }
}

START_TEST(clear_hair_all_but_vanishes_under_a_uniform_sky)
{
    struct set set;
    set_init(&set, cap_create(4000));
    set.grooms[0].material.pigment = (struct pigment){PIGMENT_COLOR, {1, 1, 1}};
    set_sky(&set, 0.5f);
    ck_assert_within(brightness(draw(_i, &set)), 0.5, 0.2);
}

START_TEST(an_environment_lights_from_its_side_and_turns)
{
    // Red from +X, which is the right half of the map, and blue from -X.
    struct radiance_map map = {32, 16, calloc((size_t)32 * 16, sizeof *map.texels)};
    ck_assert_ptr_nonnull(map.texels);
    for (int i = 0; i < 32 * 16; i++)
        map.texels[i][i % 32 < 16 ? 2 : 0] = 1;
    struct failure failure;
    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, ball_create(0.1f));
    set_sky(&set, 1);
    set.scene.environment.asset = studio_keep(asset_from_radiance(&map, &failure), &failure);
    set.scene.background = BACKGROUND_ENVIRONMENT;
    // Half a sky gives E / pi = (1 + cosine) / 2. This pixel's normal has x = 0.56.
    struct frame frame = draw(_i, &set);
    ck_assert_within(color_at(frame, 44, 32, 0), 0.5 * 0.78, 0.04);
    ck_assert_within(color_at(frame, 44, 32, 2), 0.5 * 0.22, 0.1);
    ck_assert(color_at(frame, 63, 0, 0) > 0.95 && color_at(frame, 0, 0, 2) > 0.95);
    // A quarter turn about +Y takes +X to -Z, behind the ball.
    set.scene.environment.rotation = 90;
    frame = draw(_i, &set);
    ck_assert(color_at(frame, 0, 0, 0) > 0.95 && color_at(frame, 32, 32, 2) > 0.48);

    set.scene.mesh_count = 0;
    set_add_groom(&set, cap_create(4000))->material.pigment =
        (struct pigment){PIGMENT_COLOR, {0.1f, 0.1f, 0.1f}};
    set.grooms[0].strand_width = 0.002f;
    frame = draw(_i, &set);
    ck_assert_double_gt(color_at(frame, 32, 32, 2), 3 * color_at(frame, 32, 32, 0));
}

START_TEST(textures_colour_a_mesh_and_cut_it_out)
{
    // Red, green, blue, and a hole, from the top left.
    struct triangles square = square_source(32 * SET_PIXEL);
    square.textures = calloc(1, sizeof *square.textures);
    ck_assert_ptr_nonnull(square.textures);
    *square.textures =
        (struct mesh_texture){.width = 256, .height = 256, .rgba = calloc((size_t)256 * 256, 4)};
    ck_assert_ptr_nonnull(square.textures->rgba);
    for (int i = 0; i < 256 * 256; i++) {
        int quarter = i % 256 / 128 + 2 * (i / 256 / 128);
        square.textures->rgba[4 * i + quarter % 3] = 188;
        square.textures->rgba[4 * i + 3] = quarter < 3 ? 255 : 0;
    }
    square.texture_count = square.has_colors = true;
    square.parts->texture = 0;
    square.parts->alpha_cutoff = 0.5f;
    struct failure failure;
    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, studio_keep(asset_from_triangles(&square, &failure), &failure))->has_albedo =
        false;
    set.lights[0] =
        (struct light){LIGHT_DIRECTIONAL, {0, 0, -1}, {1, 1, 1}, (float)M_PI, .shadows = true};
    struct frame frame = draw(_i, &set);
    for (int quarter = 0; quarter < 3; quarter++)
        ck_assert_within(color_at(frame, 16 + 32 * (quarter % 2), 16 + 32 * (quarter / 2), quarter),
                         0.503, 0.02);
    ck_assert_within(alpha_sum(frame), 0.75 * 64 * 64, 0.01);
}

static double redder_share(struct frame frame, uint32_t top, uint32_t bottom)
{
    double redder = 0;
    for (uint32_t i = 64 * top; i < 64 * bottom; i++)
        redder += color_at(frame, i % 64, i / 64, 0) > color_at(frame, i % 64, i / 64, 2);
    return redder / (64.0 * (bottom - top));
}

START_TEST(pigments_vary_by_uvw)
{
    const struct pigment red = {PIGMENT_COLOR, {0.6f, 0.02f, 0.02f}},
                         blue = {PIGMENT_COLOR, {0.02f, 0.02f, 0.6f}};
    struct set set;
    set_init(&set, curtain_create(8000, (float[3]){0.17f, 0.17f, 0.02f}, 0.002f));
    set_sky(&set, 1);
    struct hair_material *material = &set.grooms[0].material;
    material->pigment = blue;
    material->tip.pigment = material->streaks.pigment = red;
    struct frame plain = draw(_i, &set);
    ck_assert_double_eq(redder_share(plain, 0, 64), 0);
    material->tip.amount = 1;
    struct frame tipped = draw(_i, &set);
    ck_assert(redder_share(tipped, 0, 16) == 0 && redder_share(tipped, 56, 64) == 1);
    material->tip.amount = 0;
    material->streaks.fraction = 0.5f;
    ck_assert_double_eq_tol(redder_share(draw(_i, &set), 0, 64), 0.5, 0.2);
    material->streaks.fraction = 0;
    material->grey = 0.5f;
    ck_assert_double_gt(brightness(draw(_i, &set)), 1.3 * brightness(plain));
    material->grey = 0;
    material->variation = 1;
    ck_assert_double_lt(psnr(draw(_i, &set), plain), 35);
}

START_TEST(a_files_own_colours_show)
{
    struct strands strands = {0};
    for (int i = 0; i < 200; i++)
        strands_add_line(&strands, (float[3]){0.002f * (float)i - 0.2f, 0.17f, 0},
                         (float[3]){0.002f * (float)i - 0.2f, -0.17f, 0}, 4);
    // Red at the roots on the left, and blue elsewhere.
    strands.colors = calloc(800, sizeof *strands.colors);
    ck_assert_ptr_nonnull(strands.colors);
    for (int i = 0; i < 800; i++)
        memcpy(strands.colors[i],
               i < 400 && i % 4 < 2 ? (uint8_t[]){220, 40, 40} : (uint8_t[]){40, 40, 220}, 3);
    struct set set;
    set_init(&set, strands_create(&strands, 0.004f));
    set_sky(&set, 1);
    set.grooms[0].material.pigment.kind = PIGMENT_FILE;
    struct frame frame = draw(_i, &set);
    ck_assert_double_eq_tol(redder_share(frame, 0, 16), 0.5, 0.03);
    ck_assert_double_eq(redder_share(frame, 48, 64), 0);
}

START_TEST(debug_outputs_hold_their_values)
{
    struct strands strands = {0};
    strands_add_line(&strands, (float[3]){-0.1f, 0, 0.075f}, (float[3]){0.1f, 0, -0.075f}, 9);
    struct set set;
    set_init(&set, strands_create(&strands, 0.02f));
    const size_t middle = (size_t)4 * (32 * 64 + 32), aside = 40;
    set.scene.output = OUTPUT_TANGENT;
    const uint8_t *tangent = draw(_i, &set).rgba + middle;
    ck_assert(abs(tangent[0] - 230) <= 2 && abs(tangent[1] - 128) <= 2 &&
              abs(tangent[2] - 51) <= 2);
    set.scene.output = OUTPUT_UVW;
    ck_assert_int_le(abs(draw(_i, &set).rgba[middle + 2] - 130), 5);
    set.scene.output = OUTPUT_DEPTH;
    const uint8_t *depth = draw(_i, &set).rgba + middle;
    ck_assert(*(depth - aside) > depth[0] + 10 && depth[0] > depth[aside] + 10);
    set.scene.output = OUTPUT_LOD;
    ck_assert_mem_eq(draw(_i, &set).rgba + middle, ((uint8_t[]){255, 0, 0, 255}), 4);

    // The far side of a cap, seen from within, has less sky than its outside.
    set_init(&set, cap_create(8000));
    set.scene.output = OUTPUT_OCCLUSION;
    double inside = color_at(draw(_i, &set), 32, 32, 0);
    set.views[0].position[2] = -1;
    ck_assert_double_gt(color_at(draw(_i, &set), 32, 32, 0), 1.3 * inside);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("lighting", &tests);
    ADD_FOR_BOTH(tests, a_matte_wall_shows_its_irradiance_over_pi);
    ADD_FOR_BOTH(tests, hair_shadows_a_mesh_by_its_optical_depth);
    ADD_FOR_BOTH(tests, meshes_and_grooms_shadow_hair);
    ADD_FOR_BOTH(tests, the_depth_correction_removes_most_of_lods_darkening);
    ADD_FOR_BOTH(tests, shadow_maps_are_kept_until_their_light_or_groom_changes);
    ADD_FOR_BOTH(tests, clear_hair_all_but_vanishes_under_a_uniform_sky);
    ADD_FOR_BOTH(tests, an_environment_lights_from_its_side_and_turns);
    ADD_FOR_BOTH(tests, textures_colour_a_mesh_and_cut_it_out);
    ADD_FOR_BOTH(tests, pigments_vary_by_uvw);
    ADD_FOR_BOTH(tests, a_files_own_colours_show);
    ADD_FOR_BOTH(tests, debug_outputs_hold_their_values);
    return suite;
}
