// Small assets, scenes and measures for the renderer's tests.
#ifndef GROOMD_TESTS_UNIT_STUDIO_H
#define GROOMD_TESTS_UNIT_STUDIO_H

#include "pipeline/api/renderer.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

// A suite whose tests share their renderers, and so run in one process.
Suite *studio_suite(const char *name, TCase **tests);

// Tests that are added with this run once for each rasterizer, which is `_i`. tests/run sets
// VULKAN_ONLY when it repeats them at another subgroup size.
enum { VULKAN, NATIVE, RASTERIZERS };
#define ADD_FOR_BOTH(tests, test)                                                                  \
    tcase_add_loop_test(tests, test, 0, getenv("VULKAN_ONLY") ? VULKAN + 1 : RASTERIZERS)

// These renderers run under the validation layer. The Vulkan rasterizer stages its uploads, as on a
// discrete GPU.
struct renderer *studio_renderer(int rasterizer);
struct renderer *renderer_with(struct renderer_params params);

// Assets and pictures from here live until the end of the test.
struct asset *studio_keep(struct asset *asset, const struct failure *failure);

// Hair that falls from the top and back of a ball of radius 0.09 at the origin.
struct hair_mesh cap_source(uint32_t strands, uint32_t layers);
struct asset *cap_create(uint32_t strands);
struct asset *ball_create(float radius);
// A square in the plane z = 0 that faces +Z.
struct triangles square_source(float half_side);
struct asset *square_create(float half_side);
// One mesh: such a square of many quads, and a ball that touches its middle from the front.
struct triangles ball_on_floor_source(float radius, float half_side);

// Appends a strand. Room is made as needed.
void strands_add(struct strands *strands, const float (*points)[3], uint32_t count);
void strands_add_line(struct strands *strands, const float from[3], const float to[3],
                      uint32_t count);
// The strands and the width are in metres.
struct asset *strands_create(struct strands *strands, float width);
// Upright strands at random places in a box, from x = -half[0] to half[0] and so on.
struct asset *curtain_create(uint32_t count, const float half[3], float width);

struct set {
    struct scene scene;
    struct scene_groom grooms[4];
    struct scene_mesh meshes[2];
    struct camera views[12];
    struct light lights[2];
};

// 64 x 64 pixels from (0, 0, 1), where a pixel is 5 mm at z = 0; one light from the upper front; no
// sky and no tone map. `groom` may be NULL.
void set_init(struct set *set, struct asset *groom);
struct scene_groom *set_add_groom(struct set *set, struct asset *groom);
struct scene_mesh *set_add_mesh(struct set *set, struct asset *mesh);
void set_light(struct set *set, double x, double y, double z);
void set_sky(struct set *set, float radiance);
#define SET_PIXEL 0.005

struct frame draw_with(struct renderer *renderer, const struct set *set);
struct frame draw(int rasterizer, const struct set *set);
struct frame view_of(struct frame frame, uint32_t view);

double alpha_at(struct frame frame, uint32_t x, uint32_t y);
// Linear, and not multiplied by alpha.
double color_at(struct frame frame, uint32_t x, uint32_t y, int channel);
double alpha_sum(struct frame frame);
double alpha_sum_in(struct frame frame, uint32_t left, uint32_t top, uint32_t right,
                    uint32_t bottom);
// The mean linear colour of what is there, over all three channels.
double brightness(struct frame frame);
// Compares the pictures laid over mid-grey, in the pixels that either of them covers.
double psnr(struct frame a, struct frame b);
bool same_bytes(struct frame a, struct frame b);

#define ck_assert_within(value, expected, fraction)                                                \
    ck_assert_double_eq_tol(value, expected, (fraction) * (expected))

#endif
