#include "pipeline/builtin/builtin.h"
#include "pipeline/base/bounds.h"
#include "pipeline/builtin/haircut.h"
#include "tests/unit/solid.h"
#include "tests/unit/unit.h"

#include <cglm/vec3.h>
#include <stdlib.h>
#include <string.h>

enum { SCALP_GROOM_COUNT = 15, GROOM_COUNT = 20, SKY_COUNT = 3, SAMPLE_STRANDS = 5000 };

// The grooms that grow on the face alone come last.
static const char *const groom_ids[GROOM_COUNT] = {
    "builtin.straight", "builtin.wavy",      "builtin.curly",   "builtin.afro",
    "builtin.bob",      "builtin.ponytail",  "builtin.buzz",    "builtin.beard",
    "builtin.fringe",   "builtin.bun",       "builtin.braids",  "builtin.locs",
    "builtin.pixie",    "builtin.sidepart",  "builtin.quiff",   "builtin.fullbeard",
    "builtin.goatee",   "builtin.moustache", "builtin.stubble", "builtin.eyebrows"};
static const char *const sky_ids[SKY_COUNT] = {"builtin.studio", "builtin.daylight",
                                               "builtin.sunset"};

static struct asset *bust;
static const struct triangles *mesh;
static struct solid *solid;

static struct asset *create(const char *id)
{
    const struct builtin *builtin = builtin_find(id);
    ck_assert_msg(builtin, "%s is missing", id);
    struct failure failure = {0};
    struct asset *asset = builtin_create(builtin, &failure);
    ck_assert_msg(asset, "%s: %s", id, failure.message);
    ck_assert_int_eq(asset_info(asset)->kind, builtin->kind);
    return asset;
}

static const struct builtin_guides *guides_of(const char *id)
{
    struct failure failure = {0};
    const struct builtin_guides *guides = builtin_guides(builtin_find(id), &failure);
    ck_assert_msg(guides, "%s: %s", id, failure.message);
    return guides;
}

static void bust_set_up(void)
{
    bust = create("builtin.bust");
    mesh = asset_info(bust)->triangles;
    solid = solid_create(mesh);
}

static void bust_tear_down(void)
{
    solid_destroy(solid);
    asset_release(bust);
}

static bool same_bytes(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

START_TEST(tables_refer_to_what_exists)
{
    for (size_t i = 0; builtin_at(i); i++) {
        const struct builtin *builtin = builtin_at(i);
        ck_assert_ptr_eq(builtin_find(builtin->id), builtin);
        ck_assert_int_eq(strncmp(builtin->id, "builtin.", 8), 0);
        if (builtin->kind == ASSET_HAIR_MESH)
            ck_assert_int_eq(builtin_find(builtin->mesh)->kind, ASSET_MESH);
    }
    ck_assert_ptr_nonnull(light_rig_at(2));
    for (size_t i = 0; light_rig_at(i); i++) {
        const struct light_rig *rig = light_rig_at(i);
        ck_assert_ptr_eq(light_rig_find(rig->name), rig);
        ck_assert_int_eq(builtin_find(rig->environment)->kind, ASSET_ENVIRONMENT);
    }
    ck_assert_ptr_null(builtin_find("wavy"));
    ck_assert_ptr_null(light_rig_find(""));
}
END_TEST

START_TEST(only_a_groom_takes_a_strand_count)
{
    struct failure failure = {0};
    ck_assert_ptr_null(builtin_create_groom(builtin_find("builtin.bust"), 100, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INVALID);
    struct asset *groom = builtin_create_groom(builtin_find("builtin.afro"), 127000, &failure);
    ck_assert_uint_eq(asset_info(groom)->strand_count, 127000);
    asset_release(groom);
    groom = create("builtin.wavy");
    ck_assert_uint_ge(asset_info(groom)->strand_count, 100000);
    asset_release(groom);
}
END_TEST

START_TEST(sky_has_unit_mean_and_is_brighter_above)
{
    struct asset *sky = create(sky_ids[_i]);
    const struct radiance_map *map = asset_info(sky)->radiance;
    double halves[2] = {0};
    for (uint32_t y = 0; y < map->height; y++) {
        // Archimedes: a zone's share of a sphere is its share of the diameter.
        double share = (cos(M_PI * y / map->height) - cos(M_PI * (y + 1) / map->height)) / 2;
        for (uint32_t x = 0; x < map->width; x++) {
            const float *c = map->texels[y * map->width + x];
            halves[2 * y / map->height] +=
                share / map->width * (0.2126 * c[0] + 0.7152 * c[1] + 0.0722 * c[2]);
        }
    }
    ck_assert_double_eq_tol(halves[0] + halves[1], 1, 0.01);
    ck_assert_double_gt(halves[0], halves[1]);
    asset_release(sky);
}
END_TEST

START_TEST(bust_is_repeatable)
{
    struct asset *again = create("builtin.bust");
    const struct triangles *other = asset_info(again)->triangles;
    ck_assert_uint_eq(other->vertex_count, mesh->vertex_count);
    ck_assert_uint_eq(other->index_count, mesh->index_count);
    ck_assert(
        same_bytes(other->vertices, mesh->vertices, mesh->vertex_count * sizeof *mesh->vertices));
    ck_assert(same_bytes(other->indices, mesh->indices, mesh->index_count * sizeof *mesh->indices));
    asset_release(again);
}
END_TEST

static int edge_compare(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

START_TEST(bust_is_a_closed_surface_without_handles)
{
    uint32_t count = mesh->index_count, faults = 0;
    uint64_t *edges = calloc(count, sizeof *edges);
    ck_assert_ptr_nonnull(edges);
    for (uint32_t i = 0; i < count; i++)
        edges[i] = (uint64_t)mesh->indices[i] << 32 | mesh->indices[i % 3 == 2 ? i - 2 : i + 1];
    qsort(edges, count, sizeof *edges, edge_compare);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t reverse = edges[i] << 32 | edges[i] >> 32;
        faults += !bsearch(&reverse, edges, count, sizeof *edges, edge_compare);
        faults += i > 0 && edges[i] == edges[i - 1];
    }
    free(edges);
    ck_assert_uint_eq(faults, 0);
    // Euler: V - E + F = 2.
    ck_assert_int_eq((int64_t)mesh->vertex_count - count / 2 + count / 3, 2);
    ck_assert_uint_le(count / 3, 30000);
}
END_TEST

START_TEST(bust_faces_outward)
{
    double volume = 0;
    uint32_t opposed = 0;
    for (uint32_t i = 0; i < mesh->index_count; i += 3) {
        struct mesh_vertex corners[3];
        vec3 shading = {0}, u, v, normal;
        for (uint32_t k = 0; k < 3; k++) {
            corners[k] = mesh->vertices[mesh->indices[i + k]];
            glm_vec3_add(shading, corners[k].normal, shading);
        }
        glm_vec3_sub(corners[1].position, corners[0].position, u);
        glm_vec3_sub(corners[2].position, corners[0].position, v);
        glm_vec3_cross(u, v, normal);
        opposed += glm_vec3_dot(normal, shading) < 0;
        volume += glm_vec3_dot(normal, corners[0].position) / 6;
    }
    ck_assert_uint_eq(opposed, 0);
    // A head holds three to four litres, and a neck with shoulders about twice that.
    ck_assert_double_eq_tol(volume, 0.010, 0.003);
}
END_TEST

// The length of the part of a line along `axis` that lies inside the bust.
static float chord_through(float x, float y, float z, int axis)
{
    float length = 0;
    for (int i = -400; i <= 400; i++) {
        float point[] = {x, y, z};
        point[axis] = (float)i * 0.001f;
        length += solid_contains(solid, point) ? 0.001f : 0;
    }
    return length;
}

// Ranges that cover most adults.
START_TEST(bust_has_human_proportions)
{
    ck_assert_float_eq_tol(chord_through(0, 0.035f, -0.015f, 0), 0.150f, 0.012f); // head breadth
    ck_assert_float_eq_tol(chord_through(0, 0.022f, 0, 2), 0.192f, 0.015f);       // head length
    ck_assert_float_eq_tol(chord_through(0, -0.13f, -0.02f, 0), 0.105f, 0.02f);   // neck
    const struct bounds *bounds = &asset_info(bust)->bounds;
    ck_assert_float_eq_tol(bounds->max[0] - bounds->min[0], 0.43f, 0.06f); // shoulders

    float chin = 0, nose_y = 0;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const float *p = mesh->vertices[i].position;
        if (p[2] > 0.065f && p[1] > -0.16f)
            chin = fminf(chin, p[1]);
        if (p[2] == bounds->max[2])
            nose_y = p[1];
    }
    ck_assert_float_eq_tol(bounds->max[1] - chin, 0.225f, 0.015f);
    ck_assert_float_eq_tol(bounds->max[1] + chin, 0, 0.02f); // the eyes are halfway up
    ck_assert_float_eq_tol(nose_y, -0.035f, 0.01f);          // the nose is furthest along +Z
}
END_TEST

START_TEST(groom_is_repeatable_and_rooted_on_the_skin)
{
    const struct hair_mesh *hair = &guides_of(groom_ids[_i])->source;
    struct hair_mesh again;
    uint8_t *held_layers;
    ck_assert(haircut_grow(builtin_find(groom_ids[_i])->haircut, &again, &held_layers,
                           &(struct failure){0}));
    ck_assert_uint_eq(hair->guide_count, again.guide_count);
    ck_assert(same_bytes(hair->points, again.points,
                         sizeof *hair->points * hair->guide_count * hair->layer_count));
    for (uint32_t guide = 0; guide < hair->guide_count; guide++) {
        const float *root = hair->points[guide * hair->layer_count];
        int enclosure = solid_enclosure(solid, root, 0.001f);
        ck_assert_msg(enclosure > 0 && enclosure < 6, "%s: root %g %g %g is off the skin",
                      groom_ids[_i], root[0], root[1], root[2]);
    }
    hair_mesh_clear(&again);
    free(held_layers);
}
END_TEST

START_TEST(facial_hair_leaves_the_scalp_bare)
{
    const struct bounds *bounds = &guides_of(groom_ids[_i])->info.bounds;
    ck_assert_float_lt(bounds->max[1], 0.03f);  // below the forehead
    ck_assert_float_gt(bounds->min[2], -0.01f); // in front of the ears
    ck_assert_float_eq_tol(bounds->min[0], -bounds->max[0], 0.001f);
}
END_TEST

START_TEST(guides_report_what_the_asset_does)
{
    struct asset *groom = create("builtin.goatee");
    const struct asset_info *baked = asset_info(groom), *grown = &guides_of("builtin.goatee")->info;
    ck_assert(same_bytes(&grown->bounds, &baked->bounds, sizeof grown->bounds));
    ck_assert_uint_eq(grown->strand_count, baked->strand_count);
    ck_assert_uint_eq(grown->bundle_count, baked->bundle_count);
    ck_assert_float_eq(grown->metre, baked->metre);
    ck_assert_float_eq(grown->strand_width, baked->strand_width);
    asset_release(groom);
}
END_TEST

// Descriptions are made from the guides alone.
START_TEST(guides_have_the_facts_of_the_asset)
{
    const struct asset_info *told = &guides_of("builtin.goatee")->info;
    struct asset *groom = create("builtin.goatee");
    const struct asset_info *baked = asset_info(groom);
    ck_assert(told->strand_count == baked->strand_count &&
              told->bundle_count == baked->bundle_count);
    ck_assert(told->metre == baked->metre && told->strand_width == baked->strand_width);
    for (int axis = 0; axis < 3; axis++) {
        ck_assert_float_eq(told->bounds.min[axis], baked->bounds.min[axis]);
        ck_assert_float_eq(told->bounds.max[axis], baked->bounds.max[axis]);
    }
    asset_release(groom);
}
END_TEST

// Held hair lies on the head or in a bun, and never lower than the nape.
START_TEST(only_tied_hair_is_held)
{
    const struct builtin_guides *guides = guides_of(groom_ids[_i]);
    const struct hair_mesh *hair = &guides->source;
    uint32_t held = 0, whole = 0;
    for (uint32_t guide = 0; guide < hair->guide_count; guide++) {
        uint32_t layers = guides->held_layers[guide];
        ck_assert(layers >= 1 && layers <= hair->layer_count);
        held += layers > 1;
        whole += layers == hair->layer_count;
        if (layers > 1)
            ck_assert_float_gt(hair->points[guide * hair->layer_count + layers - 1][1], -0.078f);
    }
    if (builtin_find(groom_ids[_i])->is_tied)
        ck_assert_uint_gt(held, hair->guide_count * 9 / 10);
    else
        ck_assert_uint_eq(held, 0);
    ck_assert_uint_eq(whole, strcmp(groom_ids[_i], "builtin.bun") == 0 ? hair->guide_count : 0);
}
END_TEST

// The last held points of all the guides lie together, as a band holds them.
START_TEST(a_ponytail_is_held_up_to_its_band)
{
    const struct builtin_guides *guides = guides_of("builtin.ponytail");
    const struct hair_mesh *hair = &guides->source;
    struct bounds band = BOUNDS_EMPTY;
    for (uint32_t guide = 0; guide < hair->guide_count; guide++)
        if (guides->held_layers[guide] > 1)
            bounds_add(&band,
                       hair->points[guide * hair->layer_count + guides->held_layers[guide] - 1]);
    for (int axis = 0; axis < 3; axis++)
        ck_assert_float_lt(band.max[axis] - band.min[axis], 0.04f);
}
END_TEST

static bool hides_a_feature(const float p[3])
{
    float x = fabsf(p[0]), y = p[1];
    bool eyes = x < 0.046f && y > -0.012f && y < 0.006f;
    bool nose = x < 0.016f && y > -0.040f && y < 0;
    bool mouth = x < 0.014f && y > -0.070f && y < -0.066f;
    return p[2] > 0.04f && (eyes || nose || mouth);
}

START_TEST(styled_hair_clears_the_head_and_the_face)
{
    const struct builtin *builtin = builtin_find(groom_ids[_i]);
    struct failure failure = {0};
    struct asset *groom = builtin_create_groom(builtin, SAMPLE_STRANDS, &failure);
    struct strands strands = {0};
    ck_assert_msg(groom && groom_evaluate(groom, builtin->style, SIZE_MAX, &strands, &failure),
                  "%s", failure.message);
    ck_assert_uint_eq(strands.count, SAMPLE_STRANDS);
    uint32_t buried = 0, hiding = 0;
    for (uint32_t i = 0; i < strands.count; i++) {
        bool buries = false, hides = false;
        for (uint32_t k = strands.offsets[i]; k < strands.offsets[i + 1]; k++) {
            const float *p = strands.points[k];
            buries |= solid_contains(solid, p) && solid_enclosure(solid, p, 0.0015f) == 6;
            hides |= hides_a_feature(p);
        }
        buried += buries;
        hiding += hides;
    }
    // Flyaways are random, so one strand in a thousand may enter the bust or cross the face.
    ck_assert_msg(buried <= SAMPLE_STRANDS / 1000, "%s: %u strands enter the bust", builtin->id,
                  buried);
    ck_assert_msg(hiding <= SAMPLE_STRANDS / 1000, "%s: %u strands cross the face", builtin->id,
                  hiding);
    strands_clear(&strands);
    asset_release(groom);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("builtin");
    TCase *tables = tcase_create("tables");
    tcase_add_test(tables, tables_refer_to_what_exists);
    tcase_add_test(tables, only_a_groom_takes_a_strand_count);
    tcase_add_loop_test(tables, sky_has_unit_mean_and_is_brighter_above, 0, SKY_COUNT);
    tcase_add_test(tables, guides_report_what_the_asset_does);
    tcase_add_loop_test(tables, facial_hair_leaves_the_scalp_bare, SCALP_GROOM_COUNT, GROOM_COUNT);
    tcase_add_loop_test(tables, only_tied_hair_is_held, 0, GROOM_COUNT);
    tcase_add_test(tables, a_ponytail_is_held_up_to_its_band);
    tcase_add_test(tables, guides_have_the_facts_of_the_asset);
    suite_add_tcase(suite, tables);

    TCase *shapes = tcase_create("shapes");
    tcase_add_unchecked_fixture(shapes, bust_set_up, bust_tear_down);
    tcase_add_test(shapes, bust_is_repeatable);
    tcase_add_test(shapes, bust_is_a_closed_surface_without_handles);
    tcase_add_test(shapes, bust_faces_outward);
    tcase_add_test(shapes, bust_has_human_proportions);
    tcase_add_loop_test(shapes, groom_is_repeatable_and_rooted_on_the_skin, 0, GROOM_COUNT);
    tcase_add_loop_test(shapes, styled_hair_clears_the_head_and_the_face, 0, GROOM_COUNT);
    suite_add_tcase(suite, shapes);
    return suite;
}
