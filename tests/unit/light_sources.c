// Checks lights that have a size, and those that are taken out of maps, against their geometry.
#include "pipeline/assets/asset_internal.h"
#include "pipeline/builtin/sky.h"
#include "tests/unit/studio.h"

#include <math.h>

enum { MAP_WIDTH = 512, MAP_HEIGHT = 256 };

struct disc {
    double towards[3], radius, energy;
};

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Returns the texel's solid angle. The middle column looks along -Z, and +X is to its right.
static double texel_direction(int index, double direction[3])
{
    int row = index / MAP_WIDTH;
    double polar = M_PI * (row + 0.5) / MAP_HEIGHT,
           azimuth = 2 * M_PI * ((index % MAP_WIDTH + 0.5) / MAP_WIDTH - 0.5);
    direction[0] = sin(polar) * sin(azimuth);
    direction[1] = cos(polar);
    direction[2] = -sin(polar) * cos(azimuth);
    return 2 * M_PI * M_PI * sin(polar) / (MAP_WIDTH * MAP_HEIGHT);
}

static double solid_angle_within(const struct disc *disc, int index)
{
    double direction[3], solid_angle = texel_direction(index, direction);
    return dot(direction, disc->towards) > cos(disc->radius) ? solid_angle : 0;
}

static struct asset *map_create(float sky, const struct disc *discs, size_t count)
{
    struct radiance_map map = {MAP_WIDTH, MAP_HEIGHT,
                               calloc((size_t)MAP_WIDTH * MAP_HEIGHT, sizeof *map.texels)};
    ck_assert_ptr_nonnull(map.texels);
    for (int i = 0; i < MAP_WIDTH * MAP_HEIGHT; i++)
        map.texels[i][0] = sky;
    for (const struct disc *disc = discs; disc < discs + count; disc++) {
        double covered = 0;
        for (int i = 0; i < MAP_WIDTH * MAP_HEIGHT; i++)
            covered += solid_angle_within(disc, i);
        for (int i = 0; i < MAP_WIDTH * MAP_HEIGHT; i++)
            if (solid_angle_within(disc, i) > 0)
                map.texels[i][0] += (float)(disc->energy / covered);
    }
    for (int i = 0; i < MAP_WIDTH * MAP_HEIGHT; i++)
        map.texels[i][1] = map.texels[i][2] = map.texels[i][0];
    struct failure failure;
    return studio_keep(asset_from_radiance(&map, &failure), &failure);
}

START_TEST(a_maps_lamps_are_found_with_their_place_size_and_energy)
{
    // The second lies across the map's seam, and the third on its pole.
    const struct disc discs[] = {
        {{0.48, 0.6, -0.64}, 0.02, 6}, {{0, 0, 1}, 0.25, 4}, {{0, 1, 0}, 0.1, 1}};
    const struct environment *found = map_create(0.05f, discs, 3)->environment;
    ck_assert_uint_eq(found->lights.count, 3);
    double total = 4 * M_PI * found->harmonics[0][0];
    for (int i = 0; i < 3; i++) {
        const struct map_light *light = &found->lights.all[i];
        const float *towards = light->direction;
        ck_assert_double_gt(dot((double[]){towards[0], towards[1], towards[2]}, discs[i].towards),
                            cos(0.005));
        ck_assert_within(light->radius, discs[i].radius, 0.2);
        ck_assert_within(light->energy[1] * found->scale, discs[i].energy, 0.02);
        total += light->energy[0];
    }
    ck_assert_within(total * found->scale, 11 + 4 * M_PI * 0.05, 0.001);
}

// A light costs shadow maps, and the rigs bring their own.
START_TEST(smooth_and_black_maps_give_no_lights)
{
    const struct sky *skies[] = {&sky_studio, &sky_daylight, &sky_sunset};
    for (int i = 0; i < 3; i++) {
        struct radiance_map map;
        struct failure failure;
        ck_assert(sky_generate(skies[i], &map, &failure));
        struct asset *asset = studio_keep(asset_from_radiance(&map, &failure), &failure);
        ck_assert_uint_eq(asset->environment->lights.count, 0);
    }
    ck_assert_uint_eq(map_create(0, NULL, 0)->environment->lights.count, 0);
}

START_TEST(a_lamp_that_stays_in_the_remainder_does_not_ring)
{
    const struct disc discs[] = {{{1, 0, 0}, 0.03, 5},
                                 {{-1, 0, 0}, 0.03, 5},
                                 {{0, 0, 1}, 0.03, 5},
                                 {{0, 0, -1}, 0.03, 5},
                                 {{0, 1, 0}, 0.03, 3}};
    const struct environment *found = map_create(0, discs, 5)->environment;
    ck_assert_uint_eq(found->lights.count, 4);
    ck_assert_within(4 * M_PI * found->harmonics[0][0] * found->scale, 3, 0.001);
    for (int step = 0; step <= 36; step++) {
        double x = sin(M_PI * step / 36), y = cos(M_PI * step / 36), sum = 0;
        const double basis[9] = {1, y, 0, x, x * y, 0, -1, 0, x * x - y * y};
        for (int k = 0; k < 9; k++)
            sum += basis[k] * found->harmonics[k][0] * found->scale;
        ck_assert_double_gt(sum, 0.5 * 3 * fmax(y, 0) / M_PI - 0.001);
    }
}

START_TEST(a_maps_sun_lights_and_shadows_as_a_lamp_does_and_turns)
{
    struct set lamp, map;
    struct asset *cap = cap_create(2000), *ball = ball_create(0.09f), *wall = square_create(0.3f);
    for (int i = 0; i < 2; i++) {
        struct set *set = i ? &lamp : &map;
        set_init(set, cap);
        set_add_mesh(set, ball);
        set_add_mesh(set, wall)->transform.m[14] = -0.12;
        set_sky(set, i ? 0.1f : 2);
    }
    map.scene.environment.asset = map_create(0.05f, &(struct disc){{0.6, 0, 0.8}, 0.01, 1.5}, 1);
    lamp.scene.light_count = 1;
    set_light(&lamp, -0.6, 0, -0.8);
    struct frame unturned = draw(_i, &map);
    ck_assert_double_gt(psnr(unturned, draw(_i, &lamp)), 38);
    // A quarter turn about +Y takes +Z to +X, so a quarter turn back takes +X to +Z.
    map.scene.environment.rotation = -90;
    set_light(&lamp, 0.8, 0, -0.6);
    ck_assert_double_gt(psnr(draw(_i, &map), draw(_i, &lamp)), 38);
    ck_assert_double_lt(psnr(draw(_i, &map), unturned), 20);
}

START_TEST(a_wide_light_on_the_horizon_still_lights_a_wall)
{
    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, square_create(0.3f));
    for (int step = -1; step <= 1; step++) {
        double height = 0.1 * step, radius = 0.25, sum = 0, facing = 0;
        const struct disc disc = {{cos(height), 0, sin(height)}, radius, 1};
        for (int i = 0; i < MAP_WIDTH * MAP_HEIGHT; i++) {
            double direction[3], solid_angle = solid_angle_within(&disc, i);
            texel_direction(i, direction);
            sum += solid_angle * fmax(direction[2], 0);
            facing += solid_angle * dot(direction, disc.towards);
        }
        set.lights[0] = (struct light){LIGHT_DIRECTIONAL,
                                       {-cos(height), 0, -sin(height)},
                                       {1, 1, 1},
                                       20,
                                       .angle = (float)(360 / M_PI * radius)};
        ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.5 * 20 * sum / facing / M_PI, 0.08);
    }
}

// The share of a disc of radius 1 that shows beside a straight edge, `x` from its middle.
static double disc_showing(double x)
{
    x = fmin(fmax(x, -1), 1);
    return 0.5 + (x * sqrt(1 - x * x) + asin(x)) / M_PI;
}

// The light is above, so that the camera sees the shadow's upright edge below what casts it.
START_TEST(a_penumbra_grows_with_the_light_and_the_distance)
{
    const struct {
        double gap, size, lamp_distance;
    } cases[] = {{0.3, 0.1, 0}, {0.3, 0.2, 0}, {0.5, 0.1, 0}, {0.3, 0.1, 2}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double gap = cases[i].gap, far = cases[i].lamp_distance, apart = gap * M_SQRT2;
        struct set set;
        set_init(&set, NULL);
        set_add_mesh(&set, square_create(0.3f));
        struct scene_mesh *caster = set_add_mesh(&set, square_create(0.17f));
        caster->transform.m[12] = -0.17;
        caster->transform.m[13] = caster->transform.m[14] = gap;
        set_light(&set, 0, -1, -1);
        set.lights[0].angle = (float)(360 / M_PI * atan(cases[i].size));
        double radius = cases[i].size * apart;
        if (far > 0) {
            set.lights[0] =
                (struct light){LIGHT_POINT, {0, far / M_SQRT2, far / M_SQRT2},     {1, 1, 1}, 12,
                               true,        .radius = (float)(cases[i].size * far)};
            radius *= far / (far - apart);
        }
        struct frame shadowed = draw(_i, &set);
        set.lights[0].shadows = false;
        struct frame lit = draw(_i, &set);
        for (uint32_t x = 8; x < 56; x++)
            ck_assert_double_eq_tol(color_at(shadowed, x, 32, 0) / color_at(lit, x, 32, 0),
                                    disc_showing((x - 31.5) * SET_PIXEL / radius), 0.13);
    }
}

START_TEST(a_wide_light_softens_the_shadow_of_hair)
{
    struct set set;
    set_init(&set, curtain_create(3000, (float[3]){0.05f, 0.05f, 0.002f}, 0.0004f));
    set_add_mesh(&set, square_create(0.3f));
    set.grooms[0].transform.m[13] = set.grooms[0].transform.m[14] = 0.2;
    set.grooms[0].material.pigment = (struct pigment){PIGMENT_ABSORPTION, {50, 50, 50}};
    set_light(&set, 0, -1, -1);
    int partly_lit[2] = {0};
    for (int i = 0; i < 2; i++) {
        set.lights[0].angle = 40 * (float)i;
        struct frame frame = draw(_i, &set);
        for (uint32_t x = 0; x < 64; x++)
            partly_lit[i] +=
                fabs(color_at(frame, x, 32, 0) / color_at(frame, 0, 32, 0) - 0.5) < 0.45;
    }
    ck_assert_int_le(partly_lit[0], 2);
    ck_assert_int_ge(partly_lit[1], 4);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("light_sources", &tests);
    tcase_add_test(tests, a_maps_lamps_are_found_with_their_place_size_and_energy);
    tcase_add_test(tests, smooth_and_black_maps_give_no_lights);
    tcase_add_test(tests, a_lamp_that_stays_in_the_remainder_does_not_ring);
    ADD_FOR_BOTH(tests, a_maps_sun_lights_and_shadows_as_a_lamp_does_and_turns);
    ADD_FOR_BOTH(tests, a_wide_light_on_the_horizon_still_lights_a_wall);
    ADD_FOR_BOTH(tests, a_penumbra_grows_with_the_light_and_the_distance);
    ADD_FOR_BOTH(tests, a_wide_light_softens_the_shadow_of_hair);
    return suite;
}
