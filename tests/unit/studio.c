#include "tests/unit/studio.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_KEPT = 256 };

static struct {
    struct renderer *renderers[RASTERIZERS], *own[8];
    struct asset *assets[MOST_KEPT];
    uint8_t *pictures[MOST_KEPT];
    size_t own_count, asset_count, picture_count;
} studio;

static void test_end(void)
{
    while (studio.own_count)
        renderer_destroy(studio.own[--studio.own_count]);
    while (studio.asset_count)
        asset_release(studio.assets[--studio.asset_count]);
    while (studio.picture_count)
        free(studio.pictures[--studio.picture_count]);
}

static void suite_end(void)
{
    test_end();
    for (int i = 0; i < RASTERIZERS; i++)
        renderer_destroy(studio.renderers[i]);
}

Suite *studio_suite(const char *name, TCase **tests)
{
    // A renderer's threads would not survive a fork.
    setenv("CK_FORK", "no", 1);
    Suite *suite = suite_create(name);
    *tests = tcase_create(name);
    tcase_add_unchecked_fixture(*tests, NULL, suite_end);
    tcase_add_checked_fixture(*tests, test_end, NULL);
    suite_add_tcase(suite, *tests);
    return suite;
}

static struct renderer *renderer_open(struct renderer_params params)
{
    struct failure failure;
    params.validate = true;
    params.device = "llvmpipe";
    struct renderer *renderer = renderer_create(&params, &failure);
    ck_assert_msg(renderer, "%s", failure.message);
    return renderer;
}

struct renderer *renderer_with(struct renderer_params params)
{
    ck_assert_uint_lt(studio.own_count, 8);
    return studio.own[studio.own_count++] = renderer_open(params);
}

struct renderer *studio_renderer(int rasterizer)
{
    if (!studio.renderers[rasterizer])
        studio.renderers[rasterizer] = renderer_open((struct renderer_params){
            .rasterizer = rasterizer == NATIVE ? RASTERIZER_NATIVE : RASTERIZER_VULKAN,
            .force_staging = rasterizer == VULKAN});
    return studio.renderers[rasterizer];
}

struct asset *studio_keep(struct asset *asset, const struct failure *failure)
{
    ck_assert_msg(asset, "%s", failure->message);
    ck_assert_uint_lt(studio.asset_count, MOST_KEPT);
    return studio.assets[studio.asset_count++] = asset;
}

struct scene_groom *set_add_groom(struct set *set, struct asset *groom)
{
    struct scene_groom *added = &set->grooms[set->scene.groom_count++];
    *added = (struct scene_groom){.asset = groom,
                                  .transform = transform_identity,
                                  .style = style_default,
                                  .material = hair_material_default,
                                  .lod = lod_default};
    return added;
}

struct scene_mesh *set_add_mesh(struct set *set, struct asset *mesh)
{
    struct scene_mesh *added = &set->meshes[set->scene.mesh_count++];
    *added = (struct scene_mesh){.asset = mesh,
                                 .transform = transform_identity,
                                 .has_albedo = true,
                                 .albedo = {0.5f, 0.5f, 0.5f},
                                 .roughness = 0.5f};
    return added;
}

void set_light(struct set *set, double x, double y, double z)
{
    set->lights[0] = (struct light){LIGHT_DIRECTIONAL, {x, y, z}, {1, 1, 1}, 3, .shadows = true};
    set->scene.light_count = 1;
}

void set_sky(struct set *set, float radiance)
{
    set->scene.environment = (struct scene_environment){.color = {1, 1, 1}, .intensity = radiance};
    set->scene.light_count = 0;
}

void set_init(struct set *set, struct asset *groom)
{
    *set = (struct set){
        .scene = {.width = 64,
                  .height = 64,
                  .view_count = 1,
                  .grooms = set->grooms,
                  .meshes = set->meshes,
                  .views = set->views,
                  .lights = set->lights,
                  .tonemap = TONEMAP_NONE,
                  .filter = filter_default,
                  .samples = 1},
        .views = {{.position = {0, 0, 1},
                   .up = {0, 1, 0},
                   .fov = (float)(atan(32 * SET_PIXEL) * 360 / M_PI)}},
    };
    set_light(set, -0.3, -0.5, -0.8);
    if (groom)
        set_add_groom(set, groom);
}

struct frame draw_with(struct renderer *renderer, const struct set *set)
{
    struct failure failure;
    struct frame frame;
    ck_assert_msg(renderer_draw(renderer, &set->scene, &frame, &failure), "%s", failure.message);
    ck_assert_uint_lt(studio.picture_count, MOST_KEPT);
    studio.pictures[studio.picture_count++] = frame.rgba;
    return frame;
}

struct frame draw(int rasterizer, const struct set *set)
{
    return draw_with(studio_renderer(rasterizer), set);
}

struct frame view_of(struct frame frame, uint32_t view)
{
    frame.rgba += (size_t)4 * frame.width * frame.height * view;
    frame.view_count = 1;
    return frame;
}

double alpha_at(struct frame frame, uint32_t x, uint32_t y)
{
    return frame.rgba[4 * ((size_t)y * frame.width + x) + 3] / 255.0;
}

double color_at(struct frame frame, uint32_t x, uint32_t y, int channel)
{
    double encoded = frame.rgba[4 * ((size_t)y * frame.width + x) + (size_t)channel] / 255.0;
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

double alpha_sum_in(struct frame frame, uint32_t left, uint32_t top, uint32_t right,
                    uint32_t bottom)
{
    double sum = 0;
    for (uint32_t y = top; y < bottom; y++)
        for (uint32_t x = left; x < right; x++)
            sum += alpha_at(frame, x, y);
    return sum;
}

double alpha_sum(struct frame frame)
{
    return alpha_sum_in(frame, 0, 0, frame.width, frame.height);
}

double brightness(struct frame frame)
{
    double sum = 0;
    for (uint32_t y = 0; y < frame.height; y++)
        for (uint32_t x = 0; x < frame.width; x++)
            for (int channel = 0; channel < 3; channel++)
                sum += alpha_at(frame, x, y) * color_at(frame, x, y, channel) / 3;
    return sum / alpha_sum(frame);
}

double psnr(struct frame a, struct frame b)
{
    double squares = 1e-12, count = 0;
    for (size_t i = 0; i < (size_t)4 * a.width * a.height * a.view_count; i += 4) {
        for (size_t k = i; k < i + 3 && (a.rgba[i + 3] || b.rgba[i + 3]); k++) {
            count++;
            squares +=
                pow((a.rgba[k] - 127.5) * a.rgba[i + 3] - (b.rgba[k] - 127.5) * b.rgba[i + 3], 2);
        }
    }
    ck_assert_msg(count > 0, "both pictures are empty");
    return -10 * log10(squares / count / pow(255, 4));
}

bool same_bytes(struct frame a, struct frame b)
{
    ck_assert_msg(alpha_sum(a) > 0, "the picture is empty");
    return memcmp(a.rgba, b.rgba, (size_t)4 * a.width * a.height * a.view_count) == 0;
}
