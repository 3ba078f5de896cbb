// Tests the stored encoding, with seeded round trips through it and through the exporters.
#include "pipeline/formats/export.h"
#include "pipeline/formats/import.h"
#include "tests/unit/unit.h"

#include <math.h>
#include <stdlib.h>

#define MAGIC 0x504d5247
#define ONE 0x3f800000 // as a float
#define HALF 0x3f000000
#define NOT_A_NUMBER 0x7fc00000

// Version 1, word by word, as docs/files.md lays it out. These must stay readable for good.
// clang-format off
static const uint32_t strands_v1[] = {
    MAGIC, 1, 1, 1, 2, 4, 0, 0,
    0, 2, 4,
    0, 0, 0,  0, ONE, 0,  ONE, 0, 0,  ONE, HALF, 0,
    0x04030201, 0x08070605, 0x0c0b0a09,
};
static const uint32_t hair_mesh_v1[] = {
    MAGIC, 1, 2, 6, 3, 2, 1, 500,
    0, 0, 0,  0, ONE, 0,  ONE, 0, 0,  ONE, ONE, 0,  0, 0, ONE,  0, HALF, ONE,
    0, 0,  ONE, 0,  0, HALF,
    ONE, HALF, ONE,
    0, 1, 2, 2,
};
static const uint32_t triangles_v1[] = {
    MAGIC, 1, 3, 1, 2, 3, 1, 1,
    0, 0, 0,  0, 0, ONE,  0, 0,  0xffffffff,
    ONE, 0, 0,  0, 0, ONE,  0, HALF,  0x04030201,
    0, 1, 1,
    0, 3,  ONE, HALF, 0, ONE,  0,  HALF,
    2, 1,  0x04030201, 0x08070605,
};
static const uint32_t radiance_v1[] = {
    MAGIC, 1, 4, 0, 2, 1, 0, 0,
    0, 0, 0,  ONE, HALF, 0,
};
// clang-format on

static const struct span stored[] = {
    {(const uint8_t *)strands_v1, sizeof strands_v1},
    {(const uint8_t *)hair_mesh_v1, sizeof hair_mesh_v1},
    {(const uint8_t *)triangles_v1, sizeof triangles_v1},
    {(const uint8_t *)radiance_v1, sizeof radiance_v1},
};

static enum failure_kind span_read(struct span span, struct payload *out)
{
    struct failure failure = {0};
    bool ok = payload_read(byte_reader_from_span(&span), 1 << 24, out, &failure);
    ck_assert(ok == (failure.kind == FAILURE_NONE));
    ck_assert(!ok || !span.size);
    return failure.kind;
}

START_TEST(version_1_keeps_its_meaning)
{
    struct payload read[4];
    for (int i = 0; i < 4; i++)
        ck_assert_int_eq(span_read(stored[i], &read[i]), FAILURE_NONE);
    ck_assert(read[0].kind == ASSET_STRANDS && read[0].strands.count == 2);
    ck_assert(read[0].strands.points[3][1] == 0.5f && read[0].strands.colors[3][2] == 12);
    const struct hair_mesh *hair = &read[1].hair_mesh;
    ck_assert(read[1].kind == ASSET_HAIR_MESH && hair->strand_count == 500);
    ck_assert(hair->points[5][1] == 0.5f && hair->uvs[2][1] == 0.5f && hair->densities[1] == 0.5f);
    const struct triangles *mesh = &read[2].triangles;
    ck_assert(read[2].kind == ASSET_MESH && mesh->has_colors);
    ck_assert(mesh->vertices[1].normal[2] == 1 && mesh->vertices[1].uv[1] == 0.5f);
    ck_assert(mesh->parts[0].base_color[1] == 0.5f && mesh->parts[0].alpha_cutoff == 0.5f);
    ck_assert(mesh->textures[0].width == 2 && mesh->textures[0].rgba[7] == 8);
    ck_assert(read[3].kind == ASSET_ENVIRONMENT && read[3].radiance.texels[1][1] == 0.5f);

    for (int i = 0; i < 4; i++) {
        struct bytes again = {0};
        ck_assert(payload_write(payload_view(&read[i]), byte_writer_to_bytes(&again)));
        ck_assert_uint_eq(again.size, stored[i].size);
        ck_assert_uint_eq(payload_size(payload_view(&read[i])), stored[i].size);
        ck_assert_mem_eq(again.data, stored[i].data, again.size);
        bytes_clear(&again);
        payload_clear(&read[i]);
    }
}
END_TEST

START_TEST(every_cut_is_damage)
{
    for (size_t size = 0; size < stored[_i].size; size++)
        ck_assert_int_eq(span_read((struct span){stored[_i].data, size}, &(struct payload){0}),
                         FAILURE_DAMAGED);
}
END_TEST

static const struct {
    int payload, word;
    uint32_t value;
    enum failure_kind kind;
} changes[] = {
    {0, 0, 0, FAILURE_DAMAGED},
    {0, 1, 3, FAILURE_UNKNOWN_FORMAT},
    {0, 2, 9, FAILURE_DAMAGED},
    {0, 4, UINT32_MAX, FAILURE_TOO_LARGE},
    {0, 9, 1, FAILURE_DAMAGED},  // a strand of one point
    {0, 10, 9, FAILURE_DAMAGED}, // past the points
    {0, 12, NOT_A_NUMBER, FAILURE_DAMAGED},
    {1, 7, 0, FAILURE_DAMAGED},  // no strands
    {1, 38, 3, FAILURE_DAMAGED}, // no such guide
    {2, 27, 2, FAILURE_DAMAGED}, // no such vertex
    {2, 30, 6, FAILURE_DAMAGED}, // past the indices
    {2, 35, 1, FAILURE_DAMAGED}, // no such texture
    {3, 8, ONE | 1U << 31, FAILURE_DAMAGED},
};

START_TEST(broken_rules_are_refused)
{
    uint32_t words[64];
    struct span source = stored[changes[_i].payload];
    memcpy(words, source.data, source.size);
    words[changes[_i].word] = changes[_i].value;
    ck_assert_int_eq(span_read((struct span){(uint8_t *)words, source.size}, &(struct payload){0}),
                     changes[_i].kind);
}
END_TEST

// Up to 300 strands of mixed sizes, at a scale from 1e-6 to 1e6. One seed has the longest strand.
static struct strands strands_invent(int seed)
{
    unsigned short state[3] = {1, (unsigned short)seed, (unsigned short)(seed * 40503)};
    struct strands strands = {.count = 1 + (uint32_t)nrand48(state) % 300};
    strands.offsets = calloc(strands.count + 1, sizeof *strands.offsets);
    ck_assert_ptr_nonnull(strands.offsets);
    for (uint32_t i = 0; i < strands.count; i++) {
        uint32_t size = 2 + (uint32_t)(pow(erand48(state), 4) * 130);
        strands.offsets[i + 1] = strands.offsets[i] + (seed || i ? size : STRAND_MAX_POINTS);
    }
    size_t points = strands.offsets[strands.count];
    strands.points = calloc(points + 1, sizeof *strands.points);
    strands.colors = seed % 2 ? calloc(points + 1, sizeof *strands.colors) : NULL;
    ck_assert_ptr_nonnull(strands.points);
    double scale = pow(10, erand48(state) * 12 - 6);
    for (size_t i = 0; i < points * 3; i++) {
        strands.points[i / 3][i % 3] = (float)((erand48(state) - 0.5) * scale);
        if (strands.colors)
            strands.colors[i / 3][i % 3] = (uint8_t)nrand48(state);
    }
    return strands;
}

static void strands_assert_equal(const struct strands *a, const struct strands *b)
{
    size_t points = b->offsets[b->count];
    ck_assert_uint_eq(a->count, b->count);
    ck_assert_mem_eq(a->offsets, b->offsets, (b->count + 1) * sizeof *b->offsets);
    ck_assert_mem_eq(a->points, b->points, points * sizeof *b->points);
    ck_assert(!a->colors == !b->colors);
    if (a->colors && b->colors)
        ck_assert_mem_eq(a->colors, b->colors, points * sizeof *b->colors);
}

START_TEST(any_strands_survive_every_writer)
{
    struct strands strands = strands_invent(_i);
    struct bytes files[3] = {0};
    ck_assert(export_hair(&strands, 0, (float[]){1, 1, 1}, byte_writer_to_bytes(&files[0])));
    ck_assert(export_obj(&strands, byte_writer_to_bytes(&files[1])));
    ck_assert(
        payload_write((struct payload_view){.strands = &strands}, byte_writer_to_bytes(&files[2])));
    for (int i = 0; i < 3; i++) {
        struct import import = {0};
        ck_assert(i == 2 ? span_read(bytes_span(&files[i]), &import.payload) == FAILURE_NONE
                         : import_file(bytes_span(&files[i]), &(struct import_options){0}, &import,
                                       &(struct failure){0}));
        strands_assert_equal(&import.payload.strands, &strands);
        import_clear(&import);
        bytes_clear(&files[i]);
    }
    strands_clear(&strands);
}
END_TEST

static bool write_until_full(void *context, const void *data, size_t size)
{
    (void)data;
    return (*(int64_t *)context -= (int64_t)size) >= 0;
}

START_TEST(a_full_disk_is_noticed)
{
    struct strands strands = strands_invent(3);
    int64_t room[3] = {200, 200, 200};
    ck_assert(!export_hair(&strands, 0, (float[]){1, 1, 1},
                           (struct byte_writer){write_until_full, &room[0]}));
    ck_assert(!export_obj(&strands, (struct byte_writer){write_until_full, &room[1]}));
    ck_assert(!payload_write((struct payload_view){.strands = &strands},
                             (struct byte_writer){write_until_full, &room[2]}));
    strands_clear(&strands);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("payload");
    TCase *tests = tcase_create("payload");
    tcase_add_test(tests, version_1_keeps_its_meaning);
    tcase_add_loop_test(tests, every_cut_is_damage, 0, 4);
    tcase_add_loop_test(tests, broken_rules_are_refused, 0, sizeof changes / sizeof *changes);
    tcase_add_loop_test(tests, any_strands_survive_every_writer, 0, 24);
    tcase_add_test(tests, a_full_disk_is_noticed);
    suite_add_tcase(suite, tests);
    return suite;
}
