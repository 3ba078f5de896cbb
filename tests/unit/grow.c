// Grows hair on scalps whose right answer is plain geometry.
#include "pipeline/authoring/grow.h"
#include "pipeline/api/source_check.h"
#include "pipeline/base/vector.h"
#include "tests/unit/unit.h"

#include <cglm/cglm.h>
#include <stdlib.h>

enum { POINTS = 20 };

// Gives the point at `t` in [0, 1] of guide `i` of `count`.
typedef void guide_shape(uint32_t i, uint32_t count, float t, vec3 out);

// Roots cover a unit ball's top half evenly. Hair parts along x = 0, and is combed down the sides.
static void parted(uint32_t i, uint32_t count, float t, vec3 out)
{
    float y = ((float)i + 0.5f) / (float)count;
    float x = sqrtf(1 - y * y) * cosf(2.399963f * (float)i);
    float z = sqrtf(1 - y * y) * sinf(2.399963f * (float)i);
    float angle = atan2f(x, y) + copysignf(1.2f * t, x);
    glm_vec3_scale((vec3){hypotf(x, y) * sinf(angle), hypotf(x, y) * cosf(angle), z}, 1 + 0.02f * t,
                   out);
}

// Two lawns of 10 by 10 roots, 1 apart, with 6 between them. Points crowd towards the root.
static void lawns(uint32_t i, uint32_t count, float t, vec3 out)
{
    (void)count;
    uint32_t row = i / 10;
    glm_vec3_copy((vec3){(float)(row < 10 ? row : row + 5), 8 * t * t, (float)(i % 10)}, out);
}

static void row(uint32_t i, uint32_t count, float t, vec3 out)
{
    glm_vec3_copy((vec3){(float)i / (float)count, t, 0}, out);
}

static void tuft(uint32_t i, uint32_t count, float t, vec3 out)
{
    (void)count;
    glm_vec3_copy((vec3){t * cosf((float)i), t, t * sinf((float)i)}, out);
}

static void copies(uint32_t i, uint32_t count, float t, vec3 out)
{
    row(i % 2, count, t, out);
}

static struct hair_mesh grow_on(const struct triangles *head, guide_shape *shape, uint32_t count,
                                mat4 transform)
{
    struct strands guides = {.count = count,
                             .offsets = calloc(count + 1, sizeof *guides.offsets),
                             .points = calloc(count, sizeof(vec3[POINTS]))};
    ck_assert(guides.offsets && guides.points);
    for (uint32_t i = 0; i < count * POINTS; i++) {
        shape(i / POINTS, count, (float)(i % POINTS) / (POINTS - 1), guides.points[i]);
        glm_mat4_mulv3(transform, guides.points[i], 1, guides.points[i]);
        guides.offsets[i / POINTS + 1] = i + 1;
    }
    struct hair_mesh mesh;
    struct failure failure;
    ck_assert_msg(grow_hair_mesh(&guides, (struct grow_head){.mesh = head}, 50000, &mesh, &failure),
                  "%s", failure.message);
    ck_assert(hair_mesh_validate(&mesh, &failure));
    ck_assert_uint_eq(mesh.strand_count, 50000);
    strands_clear(&guides);
    return mesh;
}

static struct hair_mesh grow(guide_shape *shape, uint32_t count, mat4 transform)
{
    return grow_on(NULL, shape, count, transform);
}

static float *corner(const struct hair_mesh *mesh, uint32_t bundle, int which, uint32_t layer)
{
    return mesh->points[(size_t)mesh->bundles[bundle][which] * mesh->layer_count + layer];
}

static void bundle_middle(const struct hair_mesh *mesh, uint32_t bundle, uint32_t layer, vec3 out)
{
    glm_vec3_zero(out);
    for (int which = 0; which < 4; which++)
        glm_vec3_muladds(corner(mesh, bundle, which, layer), 0.25f, out);
}

static float scalp_area(const struct hair_mesh *mesh)
{
    float area = 0;
    for (uint32_t i = 0; i < mesh->bundle_count; i++) {
        vec3 diagonals[2];
        vec3 cross;
        for (int k = 0; k < 2; k++)
            glm_vec3_sub(corner(mesh, i, k + 2, 0), corner(mesh, i, k, 0), diagonals[k]);
        glm_vec3_cross(diagonals[0], diagonals[1], cross);
        area += glm_vec3_norm(cross) / 2;
    }
    return area;
}

static const struct {
    uint32_t guides;
    float scale, tilt, shift;
} heads[] = {
    {228, 1, 0, 0}, {228, 1e-3f, GLM_PI_2f, 0}, {228, 1e3f, 2.5f, 5e4f},
    {60, 1, 0, 0},  {40000, 1, 0, 0},
};

START_TEST(a_head_is_covered_parted_and_not_cut)
{
    mat4 transform = GLM_MAT4_IDENTITY_INIT;
    glm_translate_x(transform, heads[_i].shift);
    glm_rotate_x(transform, heads[_i].tilt, transform);
    glm_scale_uni(transform, heads[_i].scale);
    struct hair_mesh mesh = grow(parted, heads[_i].guides, transform);
    glm_mat4_inv(transform, transform);
    for (size_t i = 0; i < (size_t)mesh.guide_count * mesh.layer_count; i++)
        glm_mat4_mulv3(transform, mesh.points[i], 1, mesh.points[i]);

    // The scalp's area is that of half a unit ball, give or take a rim half as wide as the distance
    // between roots.
    float spacing = sqrtf(2 * GLM_PIf / fminf((float)heads[_i].guides, 1000));
    ck_assert_float_eq_tol(scalp_area(&mesh), 2 * GLM_PIf, GLM_PIf * spacing);
    ck_assert_uint_lt(mesh.bundle_count, 5000);
    for (uint32_t i = 0; i < mesh.bundle_count; i++) {
        vec3 middle = {0};
        for (uint32_t layer = 0; layer < mesh.layer_count; layer++) {
            bundle_middle(&mesh, i, layer, middle);
            ck_assert_float_eq_tol(glm_vec3_norm(middle), 1.01f, 0.04f);
        }
        // Hair that bridged the parting would end on top of the head.
        ck_assert(middle[1] < 0.6f);
    }
    hair_mesh_clear(&mesh);
}
END_TEST

START_TEST(a_gap_stays_bare_and_layers_are_even)
{
    struct hair_mesh mesh = grow(lawns, 200, GLM_MAT4_IDENTITY);
    ck_assert(scalp_area(&mesh) > 2 * 9 * 9 && scalp_area(&mesh) < 2 * 10 * 10);
    for (size_t i = 0; i < (size_t)mesh.guide_count * mesh.layer_count; i++) {
        ck_assert(mesh.points[i][0] < 9.6f || mesh.points[i][0] > 14.4f);
        float along = (float)(i % mesh.layer_count) / (float)(mesh.layer_count - 1);
        ck_assert_float_eq_tol(mesh.points[i][1], 8 * along, 0.01f);
    }
    hair_mesh_clear(&mesh);
}
END_TEST

static const struct {
    guide_shape *shape;
    uint32_t guides;
} oddities[] = {{row, 1}, {row, 2}, {row, 3}, {row, 50}, {tuft, 30}, {copies, 30}};

START_TEST(odd_guides_still_grow_near_themselves)
{
    struct hair_mesh mesh = grow(oddities[_i].shape, oddities[_i].guides, GLM_MAT4_IDENTITY);
    ck_assert(scalp_area(&mesh) > 0);
    for (size_t i = 0; i < mesh.guide_count; i++) {
        const float *root = mesh.points[i * mesh.layer_count];
        ck_assert(root[0] > -0.3f && root[0] < 1.3f && hypotf(root[1], root[2]) < 0.3f);
    }
    hair_mesh_clear(&mesh);
}
END_TEST

// A unit ball with a round bump like an ear on each side. This is its radius in a direction.
static float eared_radius(vec3s direction)
{
    return 1 + 0.16f * ramp(0.96f, 0.995f, fabsf(direction.x));
}

static float eared_height(const float point[3])
{
    return glms_vec3_norm(vector_of(point)) - eared_radius(glms_vec3_normalize(vector_of(point)));
}

static struct triangles eared_head(bool is_inside_out, float shift)
{
    enum { RINGS = 96, SECTORS = 48 };
    struct triangles head = {.vertices = calloc(RINGS + 1, sizeof(struct mesh_vertex[SECTORS])),
                             .indices = calloc(RINGS, sizeof(uint32_t[SECTORS][6]))};
    ck_assert(head.vertices && head.indices);
    for (uint32_t ring = 0; ring <= RINGS; ring++) {
        for (uint32_t sector = 0; sector < SECTORS; sector++) {
            float polar = GLM_PIf * (float)ring / RINGS,
                  turn = 2 * GLM_PIf * (float)sector / SECTORS;
            vec3s way = xyz(cosf(polar), sinf(polar) * cosf(turn), sinf(polar) * sinf(turn));
            uint32_t a = head.vertex_count++, b = ring * SECTORS + (sector + 1) % SECTORS;
            vector_store(point_moved(xyz(0, shift, 0), way, eared_radius(way)),
                         head.vertices[a].position);
            uint32_t quad[] = {a, a + SECTORS, b, b, a + SECTORS, b + SECTORS};
            for (int i = 0; ring < RINGS && i < 6; i++)
                head.indices[head.index_count++] = quad[is_inside_out ? 5 - i : i];
        }
    }
    head.part_count = 1;
    head.parts = calloc(1, sizeof *head.parts);
    ck_assert(head.parts);
    head.parts[0].index_count = head.index_count;
    return head;
}

// The least height above the eared head of any bundle's middle, past its root.
static float lowest_hair(const struct hair_mesh *mesh)
{
    float lowest = INFINITY;
    for (uint32_t i = 0; i < mesh->bundle_count; i++) {
        for (uint32_t layer = 1; layer < mesh->layer_count; layer++) {
            vec3 middle;
            bundle_middle(mesh, i, layer, middle);
            lowest = fminf(lowest, eared_height(middle));
        }
    }
    return lowest;
}

// The guides float 0.04 above the skin, and run through the ears.
START_TEST(hair_is_rooted_on_the_skin_and_clears_the_ears)
{
    mat4 larger = GLM_MAT4_IDENTITY_INIT;
    glm_scale_uni(larger, 1.04f);
    struct hair_mesh mesh = grow(parted, 228, larger);
    ck_assert_float_lt(lowest_hair(&mesh), -0.08f);
    hair_mesh_clear(&mesh);

    struct triangles head = eared_head(_i, 0);
    mesh = grow_on(&head, parted, 228, larger);
    ck_assert_float_gt(lowest_hair(&mesh), -0.02f);
    for (size_t i = 0; i < mesh.guide_count; i++)
        ck_assert_float_eq_tol(eared_height(mesh.points[i * mesh.layer_count]), 0, 0.005f);
    ck_assert_float_eq_tol(scalp_area(&mesh), 2 * GLM_PIf, 0.6f);
    hair_mesh_clear(&mesh);
    triangles_clear(&head);
}
END_TEST

// The first head cuts through the hair, and the second is far from it.
START_TEST(a_head_that_the_hair_is_not_on_changes_nothing)
{
    struct triangles head = eared_head(false, _i ? 50 : 1);
    struct hair_mesh alone = grow(parted, 100, GLM_MAT4_IDENTITY);
    struct hair_mesh mesh = grow_on(&head, parted, 100, GLM_MAT4_IDENTITY);
    ck_assert_uint_eq(mesh.guide_count, alone.guide_count);
    ck_assert_mem_eq(mesh.points, alone.points, sizeof(vec3) * mesh.guide_count * mesh.layer_count);
    hair_mesh_clear(&mesh);
    hair_mesh_clear(&alone);
    triangles_clear(&head);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("grow");
    TCase *tests = tcase_create("grow");
    tcase_add_loop_test(tests, a_head_is_covered_parted_and_not_cut, 0,
                        sizeof heads / sizeof *heads);
    tcase_add_test(tests, a_gap_stays_bare_and_layers_are_even);
    tcase_add_loop_test(tests, odd_guides_still_grow_near_themselves, 0,
                        sizeof oddities / sizeof *oddities);
    tcase_add_loop_test(tests, hair_is_rooted_on_the_skin_and_clears_the_ears, 0, 2);
    tcase_add_loop_test(tests, a_head_that_the_hair_is_not_on_changes_nothing, 0, 2);
    suite_add_tcase(suite, tests);
    return suite;
}
