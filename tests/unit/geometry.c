// Geometry of an instance's own, against assets and transforms that must give the same picture.
#include "tests/unit/studio.h"

#include <stdlib.h>
#include <string.h>

// A turn of about 132 degrees about a skew axis, whose entries are exact fifteenths, and a shift.
static const struct transform turn = {{-10 / 15.0, 10 / 15.0, 5 / 15.0, 0, 2 / 15.0, -5 / 15.0,
                                       14 / 15.0, 0, 11 / 15.0, 10 / 15.0, 2 / 15.0, 0, 0.02, -0.01,
                                       0.03, 1}};

static void point_turn(const float from[3], double shift, float to[3])
{
    for (int row = 0; row < 3; row++)
        to[row] = (float)(turn.m[row] * from[0] + turn.m[4 + row] * from[1] +
                          turn.m[8 + row] * from[2] + turn.m[12 + row] * shift);
}

static struct style curly(void)
{
    struct style style = style_default;
    style.clump.amount = 0.7f;
    style.clump.scatter = 0.004f;
    style.curl.radius = 0.005f;
    style.length.clump_variation = 0.3f;
    return style;
}

static struct asset *groom_create(bool is_explicit)
{
    struct asset *cap = cap_create(1500);
    struct strands strands;
    struct failure failure;
    if (!is_explicit)
        return cap;
    ck_assert(groom_evaluate(cap, &style_default, SIZE_MAX, &strands, &failure));
    return strands_create(&strands, 0.0013f);
}

struct points {
    float (*at)[3];
    size_t count;
};

static struct points points_copy(const struct asset *groom)
{
    const struct hair_mesh *mesh = asset_info(groom)->hair_mesh;
    const struct strands *strands = asset_info(groom)->strands;
    struct points points = {.count = mesh ? mesh->guide_count * mesh->layer_count
                                          : strands->offsets[strands->count]};
    points.at = malloc(points.count * sizeof *points.at);
    ck_assert_ptr_nonnull(points.at);
    memcpy(points.at, mesh ? mesh->points : strands->points, points.count * sizeof *points.at);
    return points;
}

// Frees the points.
static struct geometry *groom_moved(struct asset *groom, struct points points,
                                    enum occlusion occlusion)
{
    struct failure failure;
    struct groom_geometry_params params = {(const float(*)[3])points.at, occlusion, NULL};
    struct geometry *geometry = geometry_from_groom(groom, &params, &failure);
    free(points.at);
    ck_assert_msg(geometry, "%s", failure.message);
    return geometry;
}

static struct geometry *groom_turned(struct asset *groom, enum occlusion occlusion)
{
    struct points points = points_copy(groom);
    for (size_t i = 0; i < points.count; i++)
        point_turn((float[3]){points.at[i][0], points.at[i][1], points.at[i][2]}, 1, points.at[i]);
    return groom_moved(groom, points, occlusion);
}

static struct geometry *mesh_changed(struct asset *mesh, struct mesh_geometry_params params)
{
    struct failure failure;
    struct geometry *geometry = geometry_from_mesh(mesh, &params, &failure);
    ck_assert_msg(geometry, "%s", failure.message);
    return geometry;
}

static void scene_light(struct set *set)
{
    set_sky(set, 0.7f);
    set_light(set, -0.3, -0.5, -0.8);
}

START_TEST(rigidly_moved_points_look_as_a_transform_does)
{
    int rasterizer = _i % RASTERIZERS;
    struct set set;
    set_init(&set, groom_create(_i / RASTERIZERS));
    scene_light(&set);
    set.grooms[0].style = curly();
    struct frame rest = draw(rasterizer, &set);
    set.grooms[0].transform = turn;
    struct frame expected = draw(rasterizer, &set);
    ck_assert_double_lt(psnr(rest, expected), 25);

    set.grooms[0].transform = transform_identity;
    const double least_psnr[] = {
        [OCCLUSION_FULL] = 45, [OCCLUSION_COARSE] = 35, [OCCLUSION_CARRIED] = 45};
    for (enum occlusion occlusion = OCCLUSION_FULL; occlusion <= OCCLUSION_CARRIED; occlusion++) {
        set.grooms[0].geometry = groom_turned(set.grooms[0].asset, occlusion);
        ck_assert_double_gt(psnr(draw(rasterizer, &set), expected), least_psnr[occlusion]);
        geometry_release(set.grooms[0].geometry);
    }
}

static struct geometry *groom_stretched(struct asset *groom, float factor)
{
    struct points points = points_copy(groom);
    for (size_t i = 0; i < points.count; i++)
        points.at[i][1] *= factor;
    return groom_moved(groom, points, OCCLUSION_CARRIED);
}

// Stretching by 5% takes roots across the borders of locks, and would add half a turn to a curl.
// The hair is lifted far off the ball that it shaded, with its roots where they were.
START_TEST(the_shade_of_moving_hair_follows_it)
{
    struct set set;
    set_init(&set, groom_create(_i));
    set_add_mesh(&set, ball_create(0.085f));
    set_sky(&set, 1);
    set.scene.light_count = 0;
    double brightnesses[OCCLUSION_FOLLOWING + 1];
    for (enum occlusion occlusion = OCCLUSION_FULL; occlusion <= OCCLUSION_FOLLOWING; occlusion++) {
        const struct asset_info *info = asset_info(set.grooms[0].asset);
        struct points points = points_copy(set.grooms[0].asset);
        for (size_t i = 0, strand = 0; i < points.count; i++) {
            bool is_root =
                _i ? i == info->strands->offsets[strand] : i % info->hair_mesh->layer_count == 0;
            strand += is_root;
            points.at[i][2] -= is_root ? 0 : 0.2f;
        }
        set.grooms[0].geometry = groom_moved(set.grooms[0].asset, points, occlusion);
        brightnesses[occlusion] = color_at(draw(VULKAN, &set), 46, 36, 1);
        geometry_release(set.grooms[0].geometry);
    }
    double exact = brightnesses[OCCLUSION_FULL];
    ck_assert_double_lt(fabs(brightnesses[OCCLUSION_FOLLOWING] - exact),
                        0.4 * fabs(brightnesses[OCCLUSION_CARRIED] - exact));
}

START_TEST(locks_and_curls_stay_with_their_strands)
{
    const float factor = 1.05f;
    struct asset *groom = groom_create(_i);
    struct geometry *geometry = groom_stretched(groom, factor);
    struct style style = curly();
    struct strands rest, moved;
    struct failure failure;
    ck_assert(groom_evaluate(groom, &style, SIZE_MAX, &rest, &failure));
    ck_assert(geometry_evaluate(geometry, &style, SIZE_MAX, &moved, &failure));
    float worst = 0;
    for (uint32_t i = 1; i <= rest.count; i++) {
        const float *before = rest.points[rest.offsets[i] - 1],
                    *after = moved.points[moved.offsets[i] - 1];
        for (int axis = 0; axis < 3; axis++)
            worst = fmaxf(worst, fabsf(after[axis] - before[axis] * (axis == 1 ? factor : 1)));
    }
    // The tips follow the stretch, except for the styling's offsets of up to 15 mm.
    ck_assert_float_lt(worst, 0.002f);
    strands_clear(&rest);
    strands_clear(&moved);
    geometry_release(geometry);
}

START_TEST(both_rasterizers_style_a_deformed_groom_alike)
{
    struct set set;
    set_init(&set, groom_create(_i));
    set.grooms[0].style = curly();
    struct frame rest = draw(NATIVE, &set);
    set.grooms[0].geometry = groom_stretched(set.grooms[0].asset, 1.3f);
    struct frame native = draw(NATIVE, &set);
    ck_assert_double_lt(psnr(native, rest), 25);
    ck_assert_double_gt(psnr(native, draw(VULKAN, &set)), 36);
    geometry_release(set.grooms[0].geometry);
}

START_TEST(unstyled_strands_are_exported_in_their_order)
{
    struct asset *groom = groom_create(true);
    struct geometry *geometry = groom_turned(groom, OCCLUSION_CARRIED);
    const struct strands *source = asset_info(groom)->strands;
    struct strands moved;
    struct failure failure;
    ck_assert(geometry_evaluate(geometry, &style_default, SIZE_MAX, &moved, &failure));
    float worst = 0;
    for (uint32_t i = 0; i < source->offsets[source->count]; i++) {
        float expected[3];
        point_turn(source->points[i], 1, expected);
        for (int axis = 0; axis < 3; axis++)
            worst = fmaxf(worst, fabsf(moved.points[i][axis] - expected[axis]));
    }
    ck_assert_float_lt(worst, 2e-6f);
    strands_clear(&moved);
    geometry_release(geometry);
}

START_TEST(a_rigidly_moved_mesh_looks_as_a_transform_does)
{
    struct set set;
    set_init(&set, cap_create(1500));
    scene_light(&set);
    struct scene_mesh *ball = set_add_mesh(&set, ball_create(0.085f));
    set.grooms[0].transform = ball->transform = turn;
    struct frame expected = draw(_i, &set);

    const struct triangles *source = asset_info(ball->asset)->triangles;
    float(*moved)[3] = calloc((size_t)2 * source->vertex_count, sizeof *moved);
    ck_assert_ptr_nonnull(moved);
    for (uint32_t i = 0; i < source->vertex_count; i++) {
        point_turn(source->vertices[i].position, 1, moved[i]);
        point_turn(source->vertices[i].normal, 0, moved[source->vertex_count + i]);
    }
    ball->transform = transform_identity;
    for (enum occlusion occlusion = OCCLUSION_FULL; occlusion <= OCCLUSION_CARRIED; occlusion++) {
        ball->geometry = mesh_changed(
            ball->asset, (struct mesh_geometry_params){.positions = (const float(*)[3])moved,
                                                       .normals = (const float(*)[3])moved +
                                                                  source->vertex_count,
                                                       .occlusion = occlusion,
                                                       .motion = turn.m});
        ck_assert_double_gt(psnr(draw(_i, &set), expected),
                            occlusion == OCCLUSION_CARRIED ? 50 : 38);
        geometry_release(ball->geometry);
    }
    free(moved);
}

// A square, and as a second part a triangle that stands in front of it and reaches past it.
static struct asset *awning_create(void)
{
    struct triangles mesh = square_source(0.1f);
    mesh.vertices = realloc(mesh.vertices, 5 * sizeof *mesh.vertices);
    mesh.indices = realloc(mesh.indices, 9 * sizeof *mesh.indices);
    mesh.parts = realloc(mesh.parts, 2 * sizeof *mesh.parts);
    ck_assert(mesh.vertices && mesh.indices && mesh.parts);
    mesh.vertices[mesh.vertex_count++] =
        (struct mesh_vertex){.position = {0, 0.05f, 0.3f}, .normal = {0, 1, 0}};
    memcpy(mesh.indices + 6, (uint32_t[3]){0, 4, 1}, sizeof(uint32_t[3]));
    mesh.parts[mesh.part_count++] = (struct mesh_part){
        .first_index = 6, .index_count = 3, .base_color = {1, 1, 1, 1}, .texture = -1};
    mesh.index_count = 9;
    struct failure failure;
    return studio_keep(asset_from_triangles(&mesh, &failure), &failure);
}

START_TEST(a_hidden_part_is_as_if_it_were_not_there)
{
    struct set set;
    set_init(&set, NULL);
    scene_light(&set);
    set.views[0] = camera_default;
    struct scene_mesh *mesh = set_add_mesh(&set, square_create(0.1f));
    struct frame expected = draw(_i, &set);
    mesh->asset = awning_create();
    ck_assert(!same_bytes(draw(_i, &set), expected));
    mesh->geometry = mesh_changed(
        mesh->asset, (struct mesh_geometry_params){.hidden_parts = (bool[]){false, true}});
    ck_assert(same_bytes(draw(_i, &set), expected));
    ck_assert_float_eq(geometry_bounds(mesh->geometry).max[2], 0);
    geometry_release(mesh->geometry);
}

static struct renderer_info info_of(const struct renderer *renderer)
{
    struct renderer_info info;
    renderer_describe(renderer, &info);
    return info;
}

START_TEST(shadow_maps_and_device_copies_last_as_long_as_their_geometry)
{
    struct renderer *renderer = studio_renderer(_i);
    struct set set;
    set_init(&set, groom_create(true));
    draw_with(renderer, &set);
    renderer_trim(renderer);
    struct renderer_info at_rest = info_of(renderer);

    struct geometry *baked = groom_turned(set.grooms[0].asset, OCCLUSION_COARSE);
    struct points points = points_copy(set.grooms[0].asset);
    struct failure failure;
    set.grooms[0].geometry = geometry_from_groom(
        set.grooms[0].asset,
        &(struct groom_geometry_params){(const float(*)[3])points.at, OCCLUSION_CARRIED, baked},
        &failure);
    ck_assert_ptr_nonnull(set.grooms[0].geometry);
    ck_assert_uint_gt(geometry_host_bytes(set.grooms[0].geometry), points.count * sizeof(uint64_t));
    ck_assert_uint_lt(geometry_host_bytes(set.grooms[0].geometry), geometry_host_bytes(baked));
    free(points.at);
    geometry_release(baked);
    ck_assert(same_bytes(draw_with(renderer, &set), draw_with(renderer, &set)));
    ck_assert_uint_eq(info_of(renderer).shadow_maps_built, at_rest.shadow_maps_built + 1);
    ck_assert_uint_gt(info_of(renderer).memory_used, at_rest.memory_used);

    geometry_release(set.grooms[0].geometry);
    renderer_trim(renderer);
    ck_assert_uint_eq(info_of(renderer).memory_used, at_rest.memory_used);
    ck_assert_uint_eq(info_of(renderer).asset_uploads, at_rest.asset_uploads);
}

START_TEST(bad_changes_are_refused)
{
    struct asset *mesh = square_create(1), *groom = cap_create(100);
    struct geometry *other = groom_turned(groom, OCCLUSION_CARRIED);
    const float not_finite[4][3] = {{NAN}};
    const struct mesh_geometry_params bad[] = {
        {.hidden_parts = (bool[]){true}},
        {.positions = not_finite},
        {.normals = not_finite},
        {.occlusion = OCCLUSION_CARRIED, .carried_from = other},
        {.occlusion = OCCLUSION_CARRIED, .motion = (double[16]){2}},
    };
    struct failure failure;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        ck_assert_ptr_null(geometry_from_mesh(mesh, &bad[i], &failure));
        ck_assert_int_eq(failure.kind, FAILURE_INVALID);
    }
    ck_assert_ptr_null(geometry_from_mesh(groom, &(struct mesh_geometry_params){0}, &failure));
    ck_assert_ptr_null(
        geometry_from_groom(mesh, &(struct groom_geometry_params){.points = not_finite}, &failure));

    struct set set;
    set_init(&set, NULL);
    set_add_mesh(&set, mesh)->geometry = other;
    ck_assert(!renderer_draw(studio_renderer(NATIVE), &set.scene, &(struct frame){0}, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INVALID);
    geometry_release(other);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("geometry", &tests);
    tcase_add_loop_test(tests, rigidly_moved_points_look_as_a_transform_does, 0, 2 * RASTERIZERS);
    tcase_add_loop_test(tests, locks_and_curls_stay_with_their_strands, 0, 2);
    tcase_add_loop_test(tests, both_rasterizers_style_a_deformed_groom_alike, 0, 2);
    tcase_add_test(tests, unstyled_strands_are_exported_in_their_order);
    ADD_FOR_BOTH(tests, a_rigidly_moved_mesh_looks_as_a_transform_does);
    ADD_FOR_BOTH(tests, a_hidden_part_is_as_if_it_were_not_there);
    ADD_FOR_BOTH(tests, shadow_maps_and_device_copies_last_as_long_as_their_geometry);
    tcase_add_test(tests, bad_changes_are_refused);
    tcase_add_loop_test(tests, the_shade_of_moving_hair_follows_it, 0, 2);
    return suite;
}
