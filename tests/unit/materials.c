// The materials of meshes. Expected values come from glTF 2.0's formulas.
#include "tests/unit/studio.h"

#include <math.h>
#include <string.h>

// A white square that fills the picture, matte unless a test says otherwise.
static struct triangles wall_source(void)
{
    struct triangles wall = square_source(32 * SET_PIXEL);
    wall.has_colors = true;
    for (int c = 0; c < 4; c++)
        wall.parts->base_color[c] = 1;
    wall.parts->material = (struct mesh_material){.flags = MATERIAL_HAS_ROUGHNESS, .roughness = 1};
    return wall;
}

// An unlit, blended wall.
static struct triangles pane_source(float red, float green, float blue, float alpha)
{
    struct triangles pane = wall_source();
    memcpy(pane.parts->base_color, (float[]){red, green, blue, alpha}, sizeof(float[4]));
    pane.parts->material.flags |= MATERIAL_BLENDED | MATERIAL_UNLIT;
    pane.parts->alpha_cutoff = 0.5f;
    return pane;
}

// Adds a texture whose left and right halves have these texels. Returns its index plus 1.
static uint32_t halves_add(struct triangles *mesh, const uint8_t left[4], const uint8_t right[4],
                           bool linear)
{
    enum { SIDE = 32, MOST = 5 };
    if (!mesh->textures)
        mesh->textures = calloc(MOST, sizeof *mesh->textures);
    uint8_t *rgba = calloc((size_t)SIDE * SIDE, 4);
    ck_assert(mesh->textures && rgba);
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++)
        memcpy(rgba + 4 * i, i % SIDE < SIDE / 2 ? left : right, 4);
    mesh->textures[mesh->texture_count] =
        (struct mesh_texture){.width = SIDE, .height = SIDE, .rgba = rgba, .linear = linear};
    return ++mesh->texture_count;
}

static struct scene_mesh *source_add(struct set *set, struct triangles source, double z)
{
    struct failure failure;
    struct scene_mesh *mesh =
        set_add_mesh(set, studio_keep(asset_from_triangles(&source, &failure), &failure));
    mesh->has_albedo = false;
    mesh->transform.m[14] = z;
    return mesh;
}

// Makes a matte white surface that faces the light show as 1.
static void light_from(struct set *set, double x, double y, double z)
{
    set->lights[0] =
        (struct light){LIGHT_DIRECTIONAL, {-x, -y, -z}, {1, 1, 1}, (float)M_PI, .shadows = true};
}

static void set_init_with(struct set *set, struct triangles source)
{
    set_init(set, NULL);
    source_add(set, source, 0);
    light_from(set, 0, 0, 1);
}

static const uint8_t black[4] = {0, 0, 0, 255}, white[4] = {255, 255, 255, 255};

START_TEST(a_metal_reflects_its_base_colour_and_the_scene_overrides_it)
{
    struct triangles wall = wall_source();
    memcpy(wall.parts->base_color, (float[]){0.8f, 0.4f, 0.1f}, sizeof(float[3]));
    wall.parts->material.metallic = 1;
    wall.parts->material.maps[MAP_METALLIC_ROUGHNESS] =
        halves_add(&wall, (uint8_t[]){0, 204, 255, 255}, (uint8_t[]){0, 255, 0, 255}, true);
    struct set set;
    set_init_with(&set, wall);
    set.views[0].position[2] = 20;
    set.views[0].fov /= 20;
    // Head on, GGX gives F0 / (4 roughness^4) of what a white matte surface does.
    struct frame own = draw(_i, &set);
    for (int c = 0; c < 3; c++) {
        double base = (double[]){0.8, 0.4, 0.1}[c];
        ck_assert_within(color_at(own, 16, 32, c), base / (4 * pow(0.8, 4)), 0.03);
        ck_assert_within(color_at(own, 48, 32, c), base, 0.03);
    }
    set.meshes[0].has_roughness = set.meshes[0].has_metallic = true;
    set.meshes[0].roughness = set.meshes[0].metallic = 1;
    struct frame given = draw(_i, &set);
    for (uint32_t x = 16; x < 64; x += 32)
        ck_assert_within(color_at(given, x, 32, 0), 0.8 / 4, 0.03);

    set.meshes[0].metallic = 0;
    set.meshes[0].specular = 1;
    set.meshes[0].roughness = 0.5f;
    ck_assert_within(color_at(draw(_i, &set), 16, 32, 2), 0.1, 0.03);
    set.meshes[0].has_specular = true;
    ck_assert_within(color_at(draw(_i, &set), 16, 32, 2), 0.1 + 0.08 / (4 * pow(0.5, 4)), 0.03);
}

START_TEST(a_normal_map_tilts_along_u_and_against_v)
{
    for (int mirrored = 0; mirrored < 2; mirrored++) {
        struct triangles wall = wall_source();
        for (uint32_t i = 0; mirrored && i < wall.vertex_count; i++)
            wall.vertices[i].uv[0] = 1 - wall.vertices[i].uv[0];
        // With the scale, these are (0.6, 0, 0.8) and (0, 0.6, 0.8).
        wall.parts->material.normal_scale = 2;
        wall.parts->material.maps[MAP_NORMAL] = halves_add(&wall, (uint8_t[]){166, 128, 230, 255},
                                                           (uint8_t[]){128, 166, 230, 255}, true);
        struct set set;
        set_init_with(&set, wall);
        uint32_t first = mirrored ? 48 : 16, second = 64 - first;
        light_from(&set, 0.48, -0.36, 0.8);
        struct frame frame = draw(_i, &set);
        ck_assert_within(color_at(frame, first, 32, 0), 0.64 + (mirrored ? -0.288 : 0.288), 0.03);
        ck_assert_within(color_at(frame, second, 32, 0), 0.64 - 0.216, 0.03);
    }
}

START_TEST(occlusion_dims_the_sky_alone_and_may_use_the_second_uvs)
{
    struct triangles wall = wall_source();
    wall.second_uvs = calloc(wall.vertex_count, sizeof *wall.second_uvs);
    ck_assert_ptr_nonnull(wall.second_uvs);
    for (uint32_t i = 0; i < wall.vertex_count; i++)
        wall.second_uvs[i][0] = wall.vertices[i].uv[1];
    for (int c = 0; c < 3; c++)
        wall.parts->base_color[c] = 0.05f;
    wall.parts->material.maps[MAP_OCCLUSION] = halves_add(&wall, black, white, true);
    wall.parts->material.second_uv_maps = 1 << MAP_OCCLUSION;
    wall.parts->material.occlusion_strength = 0.75f;
    struct set set;
    set_init_with(&set, wall);
    ck_assert_within(color_at(draw(_i, &set), 48, 16, 0), 0.05, 0.04);
    set_sky(&set, 10);
    struct frame frame = draw(_i, &set);
    ck_assert_within(color_at(frame, 48, 16, 0), 0.125, 0.06);
    ck_assert_within(color_at(frame, 16, 48, 0), 0.5, 0.04);
}

START_TEST(emissive_and_unlit_parts_show_in_the_dark)
{
    struct triangles lamp = wall_source(), flat = wall_source();
    lamp.parts->material.emissive[1] = 0.5f;
    lamp.parts->material.maps[MAP_EMISSIVE] =
        halves_add(&lamp, (uint8_t[]){188, 188, 188, 255}, black, false);
    struct set set;
    set_init_with(&set, lamp);
    set.scene.light_count = 0;
    struct frame frame = draw(_i, &set);
    ck_assert_within(color_at(frame, 16, 32, 1), 0.5 * 0.503, 0.02);
    ck_assert(color_at(frame, 16, 32, 0) == 0 && color_at(frame, 48, 32, 1) == 0);

    flat.parts->material.flags |= MATERIAL_UNLIT;
    flat.parts->base_color[0] = 0.3f;
    set_init_with(&set, flat);
    set.lights[0].intensity = 50;
    ck_assert_within(color_at(draw(_i, &set), 32, 32, 0), 0.3, 0.02);
}

START_TEST(a_single_sided_part_shows_only_its_front_even_in_a_mirror)
{
    struct triangles wall = wall_source();
    wall.parts->material.flags |= MATERIAL_SINGLE_SIDED;
    struct set set;
    set_init_with(&set, wall);
    for (int mirror = 1; mirror >= -1; mirror -= 2) {
        set.meshes[0].transform.m[0] = mirror;
        set.views[0].position[2] = 1;
        ck_assert_within(alpha_sum(draw(_i, &set)), 64 * 64, 0.01);
        set.views[0].position[2] = -1;
        ck_assert_double_eq(alpha_sum(draw(_i, &set)), 0);
    }
}

START_TEST(a_shell_that_faces_inwards_lets_light_in)
{
    for (int is_inward = 0; is_inward < 2; is_inward++) {
        // The ball is drawn as a part of its own, above a floor that it shadows from the side.
        struct triangles mesh = ball_on_floor_source(0.04f, 0.16f);
        struct mesh_part *parts = realloc(mesh.parts, 2 * sizeof *parts);
        ck_assert_ptr_nonnull(parts);
        parts[0].index_count = 6 * 32 * 32;
        // A dark surface gets next to no light by a second bounce.
        parts[0].base_color[0] = 0.1f;
        parts[1] = parts[0];
        parts[1].first_index = mesh.index_count - parts[1].index_count;
        parts[1].material.flags = MATERIAL_SINGLE_SIDED;
        mesh.parts = parts;
        mesh.part_count = 2;
        mesh.has_colors = true;
        for (uint32_t i = parts[1].first_index; is_inward && i < mesh.index_count; i += 3)
            memcpy(mesh.indices + i, (uint32_t[]){mesh.indices[i + 1], mesh.indices[i]},
                   sizeof(uint32_t[2]));
        struct set set;
        set_init_with(&set, mesh);
        light_from(&set, -0.8, 0, 0.6);
        double expected = is_inward ? 0.06 : 0;
        ck_assert_double_eq_tol(color_at(draw(_i, &set), 44, 32, 0), expected, 0.002);
    }
}

START_TEST(textures_repeat_clamp_and_mirror)
{
    // The texture fits four times, from u = -1.
    const char *const expected[] = {
        [WRAP_REPEAT] = "01010101", [WRAP_CLAMP] = "00011111", [WRAP_MIRROR] = "10011001"};
    for (int wrap = 0; wrap < 6; wrap++) {
        int axis = wrap / 3;
        struct triangles wall = wall_source();
        wall.parts->texture = (int32_t)halves_add(&wall, black, white, false) - 1;
        if (axis) {
            // Two rows of one texel.
            *wall.textures = (struct mesh_texture){1, 2, wall.textures->rgba, false, {0}};
            memcpy(wall.textures->rgba + 4, white, 4);
        }
        wall.textures->wrap[axis] = (uint8_t)(wrap % 3);
        for (uint32_t i = 0; i < wall.vertex_count; i++)
            wall.vertices[i].uv[axis] = 4 * wall.vertices[i].uv[axis] - 1;
        struct set set;
        set_init_with(&set, wall);
        struct frame frame = draw(_i, &set);
        for (uint32_t i = 0; i < 8; i++)
            ck_assert_double_eq_tol(
                color_at(frame, axis ? 32 : 8 * i + 4, axis ? 8 * i + 4 : 32, 0),
                expected[wrap % 3][i] - '0', 0.15);
    }
}

START_TEST(a_distant_texture_shows_its_mean)
{
    for (int linear = 0; linear < 2; linear++) {
        struct triangles wall = wall_source();
        wall.parts->texture = (int32_t)halves_add(&wall, black, white, linear) - 1;
        for (uint32_t i = 0; i < wall.vertex_count; i++)
            for (int axis = 0; axis < 2; axis++)
                wall.vertices[i].uv[axis] *= 301;
        struct set set;
        set_init_with(&set, wall);
        struct frame frame = draw(_i, &set);
        for (uint32_t x = 20; x < 30; x++)
            ck_assert_within(color_at(frame, x, 32, 0), 0.5, 0.1);
    }
}

START_TEST(blended_parts_cover_by_their_alpha_from_far_to_near)
{
    struct set set;
    set_init_with(&set, pane_source(1, 0, 0, 0.6f));
    struct frame alone = draw(_i, &set);
    // The diagonal, where its two triangles meet, is covered once like the rest.
    for (uint32_t i = 0; i < 64 * 64; i++)
        ck_assert_double_eq_tol(alpha_at(alone, i % 64, i / 64), 0.6, 0.005);
    source_add(&set, pane_source(0, 0, 1, 0.5f), -0.01);
    for (int side = 1; side >= -1; side -= 2) {
        set.views[0].position[2] = side;
        struct frame frame = draw(_i, &set);
        ck_assert_double_eq_tol(alpha_at(frame, 20, 30), 0.8, 0.005);
        ck_assert_within(0.8 * color_at(frame, 20, 30, 0), side > 0 ? 0.6 : 0.3, 0.02);
        ck_assert_within(0.8 * color_at(frame, 20, 30, 2), side > 0 ? 0.2 : 0.5, 0.02);
    }
}

START_TEST(the_triangles_of_one_blended_part_are_sorted)
{
    // A square whose first triangle is red, folded so that its second lies behind the first.
    struct triangles folded = pane_source(1, 1, 1, 0.5f);
    struct mesh_vertex *vertices = realloc(folded.vertices, 6 * sizeof *vertices);
    ck_assert_ptr_nonnull(vertices);
    folded.vertices = vertices;
    folded.vertex_count = 6;
    for (uint32_t i = 0; i < 6; i++) {
        vertices[i] = vertices[i % 3];
        vertices[i].position[2] = i < 3 ? 0 : -0.01f;
        memcpy(vertices[i].color, i < 3 ? (uint8_t[]){255, 0, 0, 255} : black, 4);
        folded.indices[i] = i;
    }
    struct set set;
    set_init_with(&set, folded);
    ck_assert_within(0.75 * color_at(draw(_i, &set), 16, 16, 0), 0.5, 0.02);
    set.views[0].position[2] = -1;
    ck_assert_within(0.75 * color_at(draw(_i, &set), 48, 16, 0), 0.25, 0.02);
}

START_TEST(a_blended_texture_may_be_solid_in_places)
{
    struct triangles card = pane_source(1, 1, 1, 1);
    card.parts->texture =
        (int32_t)halves_add(&card, white, (uint8_t[]){255, 255, 255, 51}, false) - 1;
    card.textures->wrap[0] = WRAP_CLAMP;
    struct set set;
    set_init_with(&set, card);
    struct frame frame = draw(_i, &set);
    ck_assert_double_eq(alpha_at(frame, 16, 32), 1);
    ck_assert_double_eq_tol(alpha_at(frame, 48, 32), 0.2, 0.005);
    for (uint32_t x = 1; x < 64; x++)
        ck_assert_double_le(alpha_at(frame, x, 32), alpha_at(frame, x - 1, 32));
}

START_TEST(a_lens_tints_what_is_behind_it_and_casts_no_shadow)
{
    struct triangles lens = wall_source();
    memcpy(lens.parts->base_color, (float[]){1, 0.5f, 0.2f}, sizeof(float[3]));
    lens.parts->material.transmission = 1;
    struct set set;
    set_init_with(&set, lens);
    set.scene.background = BACKGROUND_COLOR;
    for (int c = 0; c < 3; c++)
        set.scene.background_color[c] = 1;
    struct frame over_background = draw(_i, &set);
    source_add(&set, wall_source(), -0.05);
    struct frame over_wall = draw(_i, &set);
    for (int c = 0; c < 3; c++) {
        double tint = (double[]){1, 0.5, 0.2}[c];
        ck_assert_within(color_at(over_background, 32, 32, c), tint, 0.02);
        ck_assert_within(color_at(over_wall, 32, 32, c), tint, 0.02);
    }
}

START_TEST(hair_shows_dimmed_behind_a_blended_part_and_whole_in_front)
{
    struct set set;
    set_init(&set, curtain_create(8000, (float[3]){0.17f, 0.17f, 0.005f}, 0.002f));
    set.lights[0].shadows = false;
    double bare = brightness(draw(_i, &set));
    struct scene_mesh *pane = source_add(&set, pane_source(0, 0, 0, 0.7f), 0.03);
    pane->transform.m[0] = pane->transform.m[5] = 1.2;
    ck_assert_within(brightness(draw(_i, &set)), 0.3 * bare, 0.05);
    pane->transform.m[14] = -0.03;
    ck_assert_within(brightness(draw(_i, &set)), bare, 0.05);
}

START_TEST(subsurface_light_is_reddest_at_the_edge_of_the_shadow)
{
    struct set set;
    set_init(&set, NULL);
    struct scene_mesh *ball = set_add_mesh(&set, ball_create(0.15f));
    memcpy(ball->albedo, (float[]){0.8f, 0.4f, 0.3f}, sizeof ball->albedo);
    light_from(&set, 1, 0, 0);
    struct frame hard = draw(_i, &set);
    ball->subsurface = 1;
    struct frame soft = draw(_i, &set);
    ck_assert_double_lt(color_at(hard, 30, 32, 0), 0.002);
    ck_assert_double_gt(color_at(soft, 30, 32, 0), 0.03);
    ck_assert_double_gt(color_at(soft, 30, 32, 0), 4 * color_at(soft, 30, 32, 1));
    ck_assert_within(color_at(soft, 56, 32, 0), color_at(hard, 56, 32, 0), 0.02);
    ck_assert_double_lt(color_at(soft, 8, 32, 0), 0.002);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("materials", &tests);
    ADD_FOR_BOTH(tests, a_metal_reflects_its_base_colour_and_the_scene_overrides_it);
    ADD_FOR_BOTH(tests, a_normal_map_tilts_along_u_and_against_v);
    ADD_FOR_BOTH(tests, occlusion_dims_the_sky_alone_and_may_use_the_second_uvs);
    ADD_FOR_BOTH(tests, emissive_and_unlit_parts_show_in_the_dark);
    ADD_FOR_BOTH(tests, a_single_sided_part_shows_only_its_front_even_in_a_mirror);
    ADD_FOR_BOTH(tests, a_shell_that_faces_inwards_lets_light_in);
    ADD_FOR_BOTH(tests, textures_repeat_clamp_and_mirror);
    ADD_FOR_BOTH(tests, a_distant_texture_shows_its_mean);
    ADD_FOR_BOTH(tests, blended_parts_cover_by_their_alpha_from_far_to_near);
    ADD_FOR_BOTH(tests, the_triangles_of_one_blended_part_are_sorted);
    ADD_FOR_BOTH(tests, a_blended_texture_may_be_solid_in_places);
    ADD_FOR_BOTH(tests, a_lens_tints_what_is_behind_it_and_casts_no_shadow);
    ADD_FOR_BOTH(tests, hair_shows_dimmed_behind_a_blended_part_and_whole_in_front);
    ADD_FOR_BOTH(tests, subsurface_light_is_reddest_at_the_edge_of_the_shadow);
    return suite;
}
