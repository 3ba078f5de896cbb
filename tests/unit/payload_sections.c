// Tests version 2 of the stored encoding against the files in tests/api/data/store-2, which must
// stay readable for good.
#include "pipeline/formats/payload.h"
#include "tests/unit/unit.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MESH, GROOM };

static struct bytes fixture_load(int which)
{
    const char *root = getenv("srcdir");
    char pattern[1024];
    snprintf(pattern, sizeof pattern, "%s/tests/api/data/store-2/%s/*.data", root ? root : "..",
             which == MESH ? "meshes" : "grooms");
    glob_t found;
    ck_assert_int_eq(glob(pattern, 0, NULL, &found), 0);
    FILE *file = fopen(found.gl_pathv[0], "rb");
    globfree(&found);
    struct bytes bytes = {0};
    ck_assert(file && bytes_reserve(&bytes, 1 << 16));
    bytes.size = fread(bytes.data, 1, 1 << 16, file);
    fclose(file);
    return bytes;
}

static enum failure_kind span_read(struct span span, struct payload *out)
{
    struct failure failure = {0};
    payload_read(byte_reader_from_span(&span), 1 << 24, out, &failure);
    return failure.kind;
}

static void assert_written_as(const struct payload *payload, const struct bytes *expected)
{
    struct bytes again = {0};
    ck_assert(payload_write(payload_view(payload), byte_writer_to_bytes(&again)));
    ck_assert_uint_eq(again.size, expected->size);
    ck_assert_mem_eq(again.data, expected->data, again.size);
    bytes_clear(&again);
}

static void materials_check(const struct triangles *mesh)
{
    const struct mesh_material *skin = &mesh->parts[0].material;
    ck_assert_str_eq(name_at(&mesh->names, mesh->parts[0].name), "Body");
    ck_assert_str_eq(name_at(&mesh->names, mesh->parts[1].all_names), "Hair\nCards");
    ck_assert(skin->flags == (MATERIAL_HAS_ROUGHNESS | MATERIAL_SINGLE_SIDED));
    ck_assert(skin->metallic == 0.25f && skin->roughness == 0.5f && skin->emissive[1] == 0.125f);
    ck_assert(skin->normal_scale == 1.5f && skin->occlusion_strength == 0.75f);
    ck_assert(skin->maps[MAP_NORMAL] == 2 && skin->second_uv_maps == 1 << MAP_NORMAL);
    ck_assert(mesh->parts[1].material.flags == (MATERIAL_UNLIT | MATERIAL_BLENDED));
    ck_assert(mesh->parts[1].material.transmission == 0.5f && mesh->second_uvs[1][0] == 0.5f);
    ck_assert(!mesh->textures[0].linear && mesh->textures[1].linear);
    ck_assert(mesh->textures[0].wrap[0] == WRAP_CLAMP && mesh->textures[0].wrap[1] == WRAP_MIRROR);
}

static void rig_check(const struct rig *rig, const struct name_table *names)
{
    ck_assert_str_eq(name_at(names, rig->joints[2].name), "Head");
    ck_assert(rig->joints[1].role == ROLE_NECK && rig->joints[2].role == ROLE_HEAD);
    ck_assert(rig->joints[2].parent == 1 && rig->joints[2].translation[1] == 0.125f);
    ck_assert(rig->bones[1].joint == 2 && rig->bones[1].inverse_bind[3][1] == -0.25f);
    ck_assert(rig->influences_per_vertex == 2 && rig->influences[5].weight == 0.25f);
    ck_assert(rig->vertices[6].position[1] == 0.5f && rig->deltas[1].vertex == 3);
    ck_assert(rig->deltas[1].position[2] == 0.0625f && rig->expressions[0].weight == 0.5f);
    ck_assert_str_eq(name_at(names, rig->morphs[0].name), "smile");
    ck_assert_str_eq(name_at(names, rig->clips[0].name), "nod");
    ck_assert(rig->clips[0].seconds == 2 && rig->channels[0].path == PATH_ROTATION);
    ck_assert(rig->channels[1].path == PATH_MORPH_WEIGHT && rig->keys[6] == 0.6f);
    ck_assert(rig->channels[1].interpolation == INTERPOLATE_CUBIC);
}

START_TEST(version_2_keeps_its_meaning)
{
    struct bytes file = fixture_load(_i);
    struct payload read;
    ck_assert_int_eq(span_read(bytes_span(&file), &read), FAILURE_NONE);
    const struct strands *strands = &read.strands;
    if (_i == MESH) {
        ck_assert(!read.triangles.from_format_1);
        materials_check(&read.triangles);
        rig_check(&read.triangles.rig, &read.triangles.names);
    } else {
        ck_assert(strands->widths[3] == 0x1p-8f && strands->widths[8] == 0x1p-10f);
        ck_assert(strands->group_count == 2 && strands->groups[0] == 0 && strands->groups[2] == 1);
        ck_assert_str_eq(name_at(&strands->names, strands->group_names[1]), "crown");
    }
    assert_written_as(&read, &file);
    payload_clear(&read);
    for (size_t size = 0; size < file.size; size++)
        ck_assert_int_eq(span_read((struct span){file.data, size}, &read), FAILURE_DAMAGED);
    bytes_clear(&file);
}
END_TEST

START_TEST(an_unknown_section_is_skipped)
{
    struct bytes file = fixture_load(MESH);
    struct bytes later = {0};
    ck_assert(bytes_append(&later, file.data, file.size - 12) &&
              bytes_append(&later, "NEXT\2\0\0\0\3\0\0\0abcdef", 18) &&
              bytes_append(&later, file.data + file.size - 12, 12));
    struct payload read;
    ck_assert_int_eq(span_read(bytes_span(&later), &read), FAILURE_NONE);
    assert_written_as(&read, &file);
    payload_clear(&read);
    bytes_clear(&later);
    bytes_clear(&file);
}
END_TEST

// Words count from a section's first element.
static const struct {
    const char *tag;
    int file, word;
    uint32_t value;
} changes[] = {
    {"PNAM", MESH, 0, 9999},        // a name past the table
    {"MATL", MESH, 10, 3},          // no such texture
    {"JOIN", MESH, 1, 0},           // a joint that is its own parent
    {"BONE", MESH, 0, 3},           // no such joint
    {"WGHT", MESH, 0, 2},           // no such bone
    {"MRPH", MESH, 3, 3},           // past the deltas
    {"DLTA", MESH, 0, 8},           // no such vertex
    {"EXPR", MESH, 1, 1},           // no such morph
    {"CLIP", MESH, 3, 3},           // past the channels
    {"CHAN", MESH, 11, 11},         // past the keys
    {"WDTH", GROOM, 0, 0xbf800000}, // a width of -1
    {"GRUP", GROOM, 0, 2},          // no such group
};

START_TEST(broken_rules_are_refused)
{
    struct bytes file = fixture_load(changes[_i].file);
    uint8_t *section = memmem(file.data, file.size, changes[_i].tag, 4);
    ck_assert_ptr_nonnull(section);
    memcpy(section + 12 + 4 * (size_t)changes[_i].word, &changes[_i].value, 4);
    ck_assert_int_eq(span_read(bytes_span(&file), &(struct payload){0}), FAILURE_DAMAGED);
    bytes_clear(&file);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("payload sections");
    TCase *tests = tcase_create("payload sections");
    tcase_add_loop_test(tests, version_2_keeps_its_meaning, 0, 2);
    tcase_add_test(tests, an_unknown_section_is_skipped);
    tcase_add_loop_test(tests, broken_rules_are_refused, 0, sizeof changes / sizeof *changes);
    suite_add_tcase(suite, tests);
    return suite;
}
