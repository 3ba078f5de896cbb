#include "pipeline/builtin/builtin.h"
#include "protocol/headers.h"
#include "protocol/scene_request.h"
#include "tests/unit/unit.h"

#include <string.h>

static struct problem problem;

// Every asset exists. A groom has a style and material of its own, and the head "head".
static bool record_invent(void *finder, enum collection collection, const char *id,
                          struct record *record, struct problem *unused)
{
    (void)unused;
    ++*(int *)finder;
    const enum asset_kind kinds[] = {ASSET_HAIR_MESH, ASSET_MESH, ASSET_ENVIRONMENT};
    *record = (struct record){.kind = kinds[collection], .settings = groom_settings_default()};
    snprintf(record->id, sizeof record->id, "%s", id);
    snprintf(record->settings.mesh, sizeof record->settings.mesh, "head");
    record->settings.style.curl.radius = 0.125f;
    record->settings.material.pigment = (struct pigment){PIGMENT_MELANIN, {0.5f, 0.75f}};
    return true;
}

// Single quotes stand for double ones.
static json_t *json_of(const char *text)
{
    char copy[2048];
    snprintf(copy, sizeof copy, "%s", text);
    for (char *quote; (quote = strchr(copy, '\''));)
        *quote = '"';
    json_t *json =
        json_text_parse((struct span){(const uint8_t *)copy, strlen(copy)}, sizeof copy, &problem);
    ck_assert_msg(json, "%s", problem.detail);
    return json;
}

static int lookups;

static struct scene_request *parse(const char *text)
{
    lookups = 0;
    json_t *json = json_of(text);
    struct scene_request *request = scene_request_parse(
        json, &(struct scene_context){&limits_default, PICTURE_JPEG, record_invent, &lookups},
        &problem);
    json_decref(json);
    ck_assert_msg(request, "%s", problem.detail);
    return request;
}

static void floats_check(const void *actual, const float *expected, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ck_assert_msg(((const float *)actual)[i] == expected[i], "item %zu is %g, not %g", i,
                      ((const float *)actual)[i], expected[i]);
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): a list of numbers
#define FLOATS(actual, ...)                                                                        \
    floats_check(actual, (float[]){__VA_ARGS__}, sizeof((float[]){__VA_ARGS__}) / sizeof(float))

START_TEST(each_style_name_reaches_its_member)
{
    struct scene_request *request =
        parse("{'grooms': [{'id': 'a', 'style': {'clump': {'amount': "
              "0.01, 'size': 0.02, 'shape': 0.03, 'scatter': 0.04},"
              "'subclump': {'amount': 0.05, 'size': 0.06}, 'curl': "
              "{'radius': 0.07, 'period': 0.08, 'variation': 0.09},"
              "'wave': {'amplitude': 0.1, 'period': 0.11, 'variation': "
              "0.12}, 'kink': {'amplitude': 0.13, 'period': 0.14},"
              "'frizz': {'amplitude': 0.15, 'period': 0.16}, "
              "'flyaways': {'fraction': 0.17, 'amplitude': 0.18},"
              "'length': {'scale': 0.19, 'variation': 0.2, "
              "'clump_variation': 0.21}, 'taper': {'amount': 0.22, 'start': 0.23}, "
              "'seed': 4294967295}}]}");
    const struct style *style = &request->grooms[0].style;
    // This fails when struct style gains a member, as a reminder to give it a JSON name.
    ck_assert_uint_eq(sizeof *style, 24 * sizeof(float));
    FLOATS(style, 0.01f, 0.02f, 0.03f, 0.04f, 0.05f, 0.06f, 0.07f, 0.08f, 0.09f, 0.1f, 0.11f, 0.12f,
           0.13f, 0.14f, 0.15f, 0.16f, 0.17f, 0.18f, 0.19f, 0.2f, 0.21f, 0.22f, 0.23f);
    ck_assert_uint_eq(style->seed, UINT32_MAX);
    scene_request_destroy(request);
}

START_TEST(each_material_name_reaches_its_member)
{
    struct scene_request *request =
        parse("{'grooms': [{'id': 'a', 'material': {'absorption': [1, 2, 3], 'roughness': 0.1, "
              "'azimuthal_roughness': 0.2,"
              "'tilt': -3, 'grey': 0.4, 'variation': 0.5, 'tip': {'color': '#FF8000', 'amount': "
              "0.6, 'start': 0.7},"
              "'streaks': {'melanin': 0.8, 'redness': 0.9, 'fraction': 0.11, 'size': 0.12}}}]}");
    const struct hair_material *m = &request->grooms[0].material;
    ck_assert_uint_eq(sizeof *m, 3 * sizeof(struct pigment) + 9 * sizeof(float));
    ck_assert(m->pigment.kind == PIGMENT_ABSORPTION && m->tip.pigment.kind == PIGMENT_COLOR &&
              m->streaks.pigment.kind == PIGMENT_MELANIN);
    FLOATS(m->pigment.value, 1, 2, 3);
    FLOATS(m->streaks.pigment.value, 0.8f, 0.9f);
    FLOATS(((float[]){m->roughness, m->azimuthal_roughness, m->tilt, m->grey, m->variation,
                      m->tip.amount, m->tip.start, m->streaks.fraction, m->streaks.size}),
           0.1f, 0.2f, -3, 0.4f, 0.5f, 0.6f, 0.7f, 0.11f, 0.12f);
    ck_assert_float_eq(m->tip.pigment.value[0], 1);
    ck_assert_float_eq_tol(m->tip.pigment.value[1], 0.2158605, 1e-6); // sRGB 128
    ck_assert_float_eq(m->tip.pigment.value[2], 0);
    scene_request_destroy(request);
}

START_TEST(each_scene_name_reaches_its_member)
{
    struct scene_request *request = parse(
        "{'width': 3, 'height': 4.0, 'format': 'webp', 'quality': 5, 'lossless': true, 'layout': "
        "'animation', 'frame_ms': 60,"
        "'grooms': [{'id': 'a', 'strand_width': 0.5}], 'background': [0.1, 0.2, 0.3], 'exposure': "
        "-1, 'tonemap': 'none',"
        "'meshes': [{'id': 'b', 'holdout': true, 'material': {'albedo': [0.4, 0.5, 0.6], "
        "'specular': 0.7, 'roughness': 0.8}}],"
        "'views': [{'yaw': 1, 'pitch': 2, 'zoom': 3, 'fov': 4}, {'position': [1e8, 2, 3], "
        "'target': [100000000.001, 2, 3], 'up': [0, 0, 1]}],"
        "'lights': [{'position': [1, 2, 3], 'color': [4, 5, 6], 'intensity': 7, 'shadows': false,"
        "  'radius': 8}],"
        "'environment': {'color': [1, 2, 3], 'intensity': 4, 'rotation': 5}, 'samples': 4, "
        "'output': 'uvw', 'time': 9, 'wind': [1, 2, 3],"
        "'lod': {'mode': 'off', 'lambda': 7, 'widen': false, 'depth_correction': false},"
        "'filter': {'mode': 'paper', 'radius': 9, 'sigma_parallel': 1, 'sigma_perpendicular': 2, "
        "'sigma_color': 3}}");
    const struct scene *s = &request->scene;
    const struct picture_params *picture = &request->picture;
    ck_assert(s->width == 3 && s->height == 4 && s->samples == 4 && s->output == OUTPUT_UVW &&
              s->time == 9 && s->exposure == -1);
    ck_assert(picture->format == PICTURE_WEBP && picture->layout == PICTURE_ANIMATION &&
              picture->quality == 5 && picture->lossless && picture->frame_ms == 60);
    ck_assert(s->background == BACKGROUND_COLOR && s->tonemap == TONEMAP_NONE &&
              s->grooms[0].strand_width == 0.5f);
    FLOATS(s->background_color, 0.1f, 0.2f, 0.3f);
    FLOATS(s->wind, 1, 2, 3);
    ck_assert(s->mesh_count == 1 && s->meshes[0].holdout && s->meshes[0].has_albedo &&
              s->meshes[0].specular == 0.7f && s->meshes[0].roughness == 0.8f);
    FLOATS(s->meshes[0].albedo, 0.4f, 0.5f, 0.6f);
    const struct camera *v = s->views;
    ck_assert(s->view_count == 2 && v[0].framed && v[0].yaw == 1 && v[0].pitch == 2 &&
              v[0].zoom == 3 && v[0].fov == 4);
    ck_assert(!v[1].framed && v[1].position[0] == 1e8 && v[1].target[0] == 100000000.001 &&
              v[1].up[2] == 1 && v[1].fov == 30);
    ck_assert(s->light_count == 1 && s->lights[0].kind == LIGHT_POINT &&
              s->lights[0].vector[2] == 3 && s->lights[0].intensity == 7 && !s->lights[0].shadows);
    FLOATS(s->lights[0].color, 4, 5, 6);
    ck_assert(s->lights[0].radius == 8 && s->lights[0].angle == 0);
    ck_assert(s->environment.color[1] == 2 && s->environment.intensity == 4 &&
              s->environment.rotation == 5);
    const struct lod_settings *lod = &s->grooms[0].lod;
    ck_assert(lod->mode == METHOD_OFF && lod->lambda == 7 && !lod->widen && !lod->depth_correction);
    ck_assert(s->filter.mode == METHOD_PAPER && s->filter.radius == 9 &&
              s->filter.sigma_parallel == 1 && s->filter.sigma_perpendicular == 2 &&
              s->filter.sigma_color == 3);
    scene_request_destroy(request);
}

START_TEST(a_scene_goes_over_the_grooms_own_look)
{
    struct scene_request *request =
        parse("{'lod': {'mode': 'paper', 'lambda': 5}, 'grooms': [{'id': 'a', 'style': {'curl': "
              "{'period': 0.5, 'radius': null}},"
              "'material': {'melanin': 0.25}, 'lod': {'lambda': 6}}, {'id': 'a', 'material': "
              "{'redness': 0}}]}");
    const struct scene_groom *grooms = request->grooms;
    ck_assert(grooms[0].style.curl.radius == 0.125f && grooms[0].style.curl.period == 0.5f);
    FLOATS(grooms[0].material.pigment.value, 0.25f, 0.75f);
    FLOATS(grooms[1].material.pigment.value, 0.5f, 0);
    ck_assert(grooms[0].lod.mode == METHOD_PAPER && grooms[0].lod.lambda == 6 &&
              grooms[1].lod.lambda == 5);
    ck_assert_int_eq(request->picture.format, PICTURE_JPEG);
    scene_request_destroy(request);
}

START_TEST(a_head_is_drawn_once_for_each_transform)
{
    struct scene_request *request =
        parse("{'lights': [], 'grooms': [{'id': 'a'}, {'id': 'b', 'transform': {'scale': 1}},"
              "{'id': 'a', 'transform': {'translate': [7, 0, 0]}}]}");
    ck_assert_uint_eq(request->scene.mesh_count, 2);
    ck_assert(request->meshes[0].transform.m[12] == 0 && request->meshes[1].transform.m[12] == 7);
    ck_assert_int_eq(lookups, 3); // a, b and head
    ck_assert_ptr_eq(request->uses[4].slot, &request->meshes[1].asset);
    scene_request_destroy(request);
}

START_TEST(a_rig_brings_its_environment)
{
    const struct light_rig *rig = light_rig_at(0);
    struct scene_request *request = parse("{'grooms': [{'id': 'a'}], 'meshes': []}");
    ck_assert_uint_eq(request->scene.light_count, rig->light_count);
    ck_assert_float_eq(request->scene.environment.intensity, rig->environment_intensity);
    ck_assert_str_eq(request->uses[1].record.id, rig->environment);
    scene_request_destroy(request);

    const char *const dark[] = {
        "{'grooms': [{'id': 'a'}], 'meshes': [], 'environment': null}",
        "{'grooms': [{'id': 'a'}], 'meshes': [], 'lights': [{'direction': [0, 0, 1]}]}"};
    for (size_t i = 0; i < 2; i++) {
        request = parse(dark[i]);
        ck_assert(request->scene.environment.intensity == 0 && request->use_count == 1);
        scene_request_destroy(request);
    }
}

START_TEST(a_transform_scales_then_turns_about_x_y_z_then_translates)
{
    struct scene_request *request =
        parse("{'grooms': [{'id': 'a', 'transform': {'translate': [5, 6, 7], 'rotate': [90, 90, "
              "180], 'scale': [2, 3, -4]}}]}");
    // Following each axis through the three rotations by hand gives X -> X -> -Z -> -Z, Y -> Z -> X
    // -> -X, and Z -> -Y -> -Y -> Y.
    const double expected[16] = {0, 0, -2, 0, -3, 0, 0, 0, 0, -4, 0, 0, 5, 6, 7, 1};
    for (int i = 0; i < 16; i++)
        ck_assert_double_eq_tol(request->grooms[0].transform.m[i], expected[i], 1e-12);
    scene_request_destroy(request);
}

START_TEST(a_camera_may_look_straight_down)
{
    struct scene_request *request =
        parse("{'grooms': [{'id': 'a'}], 'camera': {'position': [0, 2, 0], 'target': [0, 0, 0]}}");
    FLOATS(request->views[0].up, 0, 0, -1);
    scene_request_destroy(request);
}

START_TEST(every_float_is_written_so_that_it_reads_back)
{
    for (uint32_t bits = 0; bits < 0x7f800000; bits += 104729) {
        float value;
        memcpy(&value, &bits, sizeof value);
        json_t *written = json_from_floats((float[]){value, -value}, 2);
        char text[64] = {0};
        json_dumpb(written, text, sizeof text - 1, JSON_TEXT_FLAGS);
        json_t *read = json_loads(text, 0, NULL);
        if ((float)json_number_value(json_array_get(read, 0)) != value ||
            (float)json_number_value(json_array_get(read, 1)) != -value)
            ck_abort_msg("%a became %s", value, text);
        json_decref(written);
        json_decref(read);
    }
}

START_TEST(a_message_with_broken_text_is_still_sent)
{
    problem_set(&problem, PROBLEM_INVALID_ID, "a\xff\xc3\xa9\xed\xa0\x80z\xe2\x82");
    json_t *json = problem_to_json(&problem);
    ck_assert_str_eq(json_string_value(json_object_get(json, "detail")), "a?\xc3\xa9?\?\?z?\?");
    json_decref(json);
}

START_TEST(accept_is_weighed)
{
    static const struct {
        const char *header;
        enum picture_format format;
    } cases[] = {
        {NULL, PICTURE_WEBP},
        {"*/*", PICTURE_WEBP},
        {"application/json", PICTURE_WEBP},
        {",;, ;q=", PICTURE_WEBP},
        {"IMAGE/PNG", PICTURE_PNG},
        {"image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8", PICTURE_WEBP},
        {"image/png,image/svg+xml,image/*;q=0.8,*/*;q=0.5", PICTURE_PNG},
        {"*/*, image/jpeg", PICTURE_JPEG},
        {"image/webp;q=0, image/*", PICTURE_PNG},
        {"image/png; q=0.5, image/jpeg ;q=0.501", PICTURE_JPEG},
        {"image/jpeg, image/png;q=0.1", PICTURE_JPEG},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        ck_assert_msg(accept_choose(cases[i].header) == cases[i].format, "case %zu", i);
}

Suite *unit_suite(void)
{
    TCase *tests = tcase_create("protocol");
    tcase_add_test(tests, each_style_name_reaches_its_member);
    tcase_add_test(tests, each_material_name_reaches_its_member);
    tcase_add_test(tests, each_scene_name_reaches_its_member);
    tcase_add_test(tests, a_scene_goes_over_the_grooms_own_look);
    tcase_add_test(tests, a_head_is_drawn_once_for_each_transform);
    tcase_add_test(tests, a_rig_brings_its_environment);
    tcase_add_test(tests, a_transform_scales_then_turns_about_x_y_z_then_translates);
    tcase_add_test(tests, a_camera_may_look_straight_down);
    tcase_add_test(tests, every_float_is_written_so_that_it_reads_back);
    tcase_add_test(tests, a_message_with_broken_text_is_still_sent);
    tcase_add_test(tests, accept_is_weighed);
    Suite *suite = suite_create("protocol");
    suite_add_tcase(suite, tests);
    return suite;
}
