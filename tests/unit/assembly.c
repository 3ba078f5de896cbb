// Checks the device's LOD table against the paper's equations, and the strands that it assembles
// against those of the C code.
#include "pipeline/assets/groom/evaluate.h"
#include "pipeline/passes/hair.h"
#include "pipeline/passes/strands.h"
#include "pipeline/renderer_internal.h"
#include "tests/unit/studio.h"

#include <stdlib.h>

static const uint32_t capture_code[] = {
#include "tests/unit/capture.comp.words"
};

enum { SLOTS = 160, MOST_BUNDLES = 64 };

struct capture {
    bundle_draw draws[MOST_BUNDLES]; // by bundle; `strands` is 0 where it was culled
    float (*segments)[3][4];
    uint32_t *counts;
};

static void *download(struct gpu *gpu, const struct gpu_buffer *buffer, size_t size)
{
    struct gpu_buffer *mapped = gpu_buffer_create(gpu, size, GPU_DOWNLOAD);
    void *copy = malloc(size);
    gpu_copy(gpu, buffer, mapped, 0, size);
    ck_assert(copy && gpu_wait(gpu));
    memcpy(copy, mapped->mapped, size);
    gpu_buffer_destroy(gpu, mapped);
    return copy;
}

static void segments_capture(struct frame_context *context, struct strand_pass *pass,
                             const struct gpu_buffer *draws, struct capture *capture)
{
    size_t slots = (size_t)SLOTS * pass->params.strand_count;
    pass->buffers[0] =
        gpu_buffer_create(context->gpu, slots * sizeof *capture->segments, GPU_DEVICE);
    pass->buffers[1] = gpu_buffer_create(context->gpu, slots * sizeof *capture->counts, GPU_DEVICE);
    gpu_fill(context->gpu, pass->buffers[1], 0, slots * sizeof *capture->counts, 0);
    struct gpu_dispatch dispatch = assembly_dispatch(context, pass, draws, 0);
    dispatch.shader = GPU_SHADER(capture_code);
    dispatch.constants[CONSTANT_SAMPLES] = SLOTS;
    gpu_dispatch(context->gpu, &dispatch);
    capture->segments = download(context->gpu, pass->buffers[0], slots * sizeof *capture->segments);
    capture->counts = download(context->gpu, pass->buffers[1], slots * sizeof *capture->counts);
    gpu_buffer_destroy(context->gpu, pass->buffers[0]);
    gpu_buffer_destroy(context->gpu, pass->buffers[1]);
}

static struct capture capture_of(struct set *set, bool with_segments)
{
    struct renderer *renderer = studio_renderer(VULKAN);
    struct failure failure;
    struct frame_context context;
    struct view view;
    set->scene.light_count = 0;
    ck_assert(frame_begin(renderer, &set->scene, &context) &&
              views_place(&view, &set->scene, &context.instances, &failure));
    struct strand_pass pass = {.groom = context.instances.all,
                               .params = strand_params_of(&context, context.instances.all)};
    struct tile tile = {.view = &view, .rect = {0, 0, (int32_t)view.width, (int32_t)view.height}};
    pass.params.view_count = 1;
    pass.params.views[0] = groom_view(pass.groom, &tile, &(tile_params){0});
    const struct gpu_buffer *table = lod_record(&context, &pass);

    struct capture capture = {0};
    draw_totals *totals = download(context.gpu, context.totals, sizeof *totals);
    bundle_draw *draws = download(context.gpu, table, pass.params.bundle_count * sizeof *draws);
    for (uint32_t i = 0; i < totals->cursor >> 32; i++)
        capture.draws[draws[i].bundle] = draws[i];
    free(totals);
    free(draws);
    if (with_segments)
        segments_capture(&context, &pass, table, &capture);
    ck_assert_msg(frame_end(renderer, &context, (double[STAGE_COUNT]){0}, &failure), "%s",
                  failure.message);
    return capture;
}

// One bundle of 1000 strands that is 0.3 wide and 0.4 tall in the plane z = 0, and very thin.
static struct asset *sheet_create(uint32_t layers)
{
    struct hair_mesh mesh = {
        .guide_count = 4, .layer_count = layers, .bundle_count = 1, .strand_count = 1000};
    mesh.points = calloc((size_t)4 * layers, sizeof *mesh.points);
    mesh.bundles = calloc(1, sizeof *mesh.bundles);
    ck_assert(mesh.points && mesh.bundles);
    for (uint32_t i = 0; i < 4 * layers; i++) {
        uint32_t guide = i / layers;
        mesh.points[i][0] = guide == 1 || guide == 2 ? 0.15f : -0.15f;
        mesh.points[i][1] = 0.2f - 0.4f * (float)(i % layers) / (float)(layers - 1);
        mesh.points[i][2] = guide < 2 ? 0 : 1e-4f;
        mesh.bundles[0][guide] = guide;
    }
    struct failure failure;
    return studio_keep(
        asset_from_hair_mesh(&mesh, &(struct groom_params){.metre = 1, .strand_width = 1e-5f},
                             &failure),
        &failure);
}

START_TEST(the_papers_lod_follows_its_equations)
{
    // The point count follows eqs. 4 and 5: floor(127 sqrt(L)), snapped down to 2^k + 1, and at
    // least the
    // layers.
    const struct {
        float distance, lambda;
        uint32_t layers, points;
    } cases[] = {{4, 3, 40, 65}, {10, 3, 40, 65}, {40, 3, 20, 33}, {40, 1, 6, 17},
                 {400, 1, 3, 5}, {400, 1, 7, 7},  {1, 3, 40, 65}};
    struct set set;
    set_init(&set, sheet_create(cases[_i].layers));
    set.scene.width = 1920;
    set.scene.height = 1080;
    set.views[0].fov = 30;
    set.views[0].position[2] = cases[_i].distance;
    set.grooms[0].lod = (struct lod_settings){METHOD_PAPER, cases[_i].lambda, true, true};
    // These kinks are too small to widen the box, but make full detail need every point.
    set.grooms[0].style.kink.amplitude = 1e-4f;
    set.grooms[0].style.kink.period = 0.001f;
    bundle_draw draw = capture_of(&set, false).draws[0];

    // Eq. 2, with the box padded for the spline's overshoot and the kinks.
    double padding = 2 * (0.15 * 0.4 / (cases[_i].layers - 1) + 1.52e-4);
    double diagonal =
        hypot(0.3 + padding, 0.4 + padding) / (2 * cases[_i].distance * tan(M_PI / 12));
    double level = fmin(diagonal * cases[_i].lambda, 1);
    ck_assert_within(draw.level, level, 0.002);
    // Eq. 1, for any delta in [0, 1).
    ck_assert_double_ge(draw.strands, ceil(0.998 * level * 1000));
    ck_assert_double_le(draw.strands, fmin(ceil(1.002 * level * 1001), 1000));
    ck_assert_uint_eq(draw.segments + 1, cases[_i].points);
    ck_assert_double_ge(draw.width, 0.999e-5 * 1000 / draw.strands);
}

START_TEST(bundles_outside_the_frustum_are_culled)
{
    const double targets[][3] = {{0, 0, 0}, {0.28, 0, 0}, {0.45, 0, 0}, {0, -0.5, 0}, {0, 0, 2}};
    struct set set;
    set_init(&set, sheet_create(16));
    set.grooms[0].lod.mode = METHOD_PAPER;
    memcpy(set.views[0].target, targets[_i], sizeof targets[_i]);
    ck_assert_uint_eq(capture_of(&set, false).draws[0].strands, _i < 2 ? 1000 : 0);
}

struct comparison {
    const struct capture *capture;
    float tolerance;
    uint32_t strands, strays;
};

static void strand_compare(const struct evaluated_strand *strand, void *context)
{
    struct comparison *comparison = context;
    size_t first = (size_t)strand->index * SLOTS;
    float worst = 0, worst_turn = 1;
    for (uint32_t i = 0; i < SLOTS; i++) {
        // Each segment is drawn exactly once, the tip's too, and nothing beyond it.
        ck_assert_uint_eq(comparison->capture->counts[first + i], i + 1 < strand->point_count);
        if (i + 1 >= strand->point_count)
            continue;
        float(*captured)[4] = comparison->capture->segments[first + i];
        for (uint32_t end = 0; end < 2; end++)
            worst =
                fmaxf(worst, glm_vec3_distance(captured[end], (float *)strand->points[i + end]));
        vec3 tangent;
        glm_vec3_sub((float *)strand->points[i + 1], (float *)strand->points[i ? i - 1 : 0],
                     tangent);
        glm_vec3_normalize(tangent);
        if (i + 2 < strand->point_count)
            worst_turn = fminf(worst_turn, glm_vec3_dot(tangent, captured[2]));
    }
    comparison->strands++;
    comparison->strays += !(worst < comparison->tolerance && worst_turn > 0.99f);
}

static struct capture device_matches_c(struct set *set, float tolerance)
{
    set->grooms[0].lod.mode = METHOD_OFF;
    struct capture capture = capture_of(set, true);
    struct comparison comparison = {.capture = &capture, .tolerance = tolerance};
    const struct groom *groom = &set->grooms[0].asset->rest.groom;
    ck_assert(groom_walk(
        &(struct groom_walk){groom, &set->grooms[0].style, 1, strand_compare, &comparison}));
    ck_assert_uint_eq(comparison.strands, groom->strand_count);
    // Rounding may put a root that is on the border between two locks in the other.
    ck_assert_uint_le(comparison.strays, comparison.strands / 500);
    free(capture.segments);
    free(capture.counts);
    return capture;
}

static struct style every_operator(void)
{
    return (struct style){{0.6f, 0.02f, 0.4f, 0.004f},
                          {0.4f, 0.006f},
                          {0.004f, 0.03f, 0.7f},
                          {0.004f, 0.07f, 0.5f},
                          {0.001f, 0.02f},
                          {0.001f, 0.05f},
                          {0.1f, 0.01f},
                          {0.9f, 0.3f, 0.2f},
                          .seed = 5};
}

// In a bundle with few strands, a team of lanes shares each strand. A bundle with many strands
// takes several workgroups.
START_TEST(a_styled_hair_mesh_is_the_same_in_c)
{
    struct set set;
    set_init(&set, cap_create(_i ? 4000 : 150));
    set.grooms[0].strand_width = 0.0001f;
    set.grooms[0].style = every_operator();
    // The device keeps frames in 8 bits, and the offsets here reach 2 cm.
    bundle_draw draw = device_matches_c(&set, 0.0003f).draws[MOST_BUNDLES / 2 + 8];
    ck_assert(_i ? draw.strands > STRAND_GROUP_SIZE : draw.team > 1);
}

START_TEST(strands_in_slices_are_the_same_in_c)
{
    struct set set;
    set_init(&set, cap_create(600));
    set.scene.width = set.scene.height = 4096;
    set.grooms[0].strand_width = 0.001f;
    set.grooms[0].style = every_operator();
    bundle_draw draw = device_matches_c(&set, 0.0003f).draws[MOST_BUNDLES / 2 + 8];
    ck_assert_uint_lt(draw.slice_segments, draw.segments);
}

START_TEST(explicit_strands_are_the_same_in_c)
{
    const uint32_t counts[] = {2, 3, 33, 129, 7};
    struct strands strands = {0};
    for (uint32_t i = 0; i < 65; i++) {
        float points[129][3];
        for (uint32_t k = 0; k < counts[i % 5]; k++) {
            float along = (float)k / (float)(counts[i % 5] - 1);
            glm_vec3_copy((vec3){0.003f * (float)i - 0.1f + 0.01f * sinf(5 * along),
                                 0.1f - 0.2f * along, 0.05f + 0.03f * along * along},
                          points[k]);
        }
        strands_add(&strands, (const float(*)[3])points, counts[i % 5]);
    }
    struct set set;
    set_init(&set, strands_create(&strands, 0.0001f));
    if (_i)
        set.grooms[0].style = every_operator();
    device_matches_c(&set, 1e-5f);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("assembly", &tests);
    tcase_add_loop_test(tests, the_papers_lod_follows_its_equations, 0, 7);
    tcase_add_loop_test(tests, bundles_outside_the_frustum_are_culled, 0, 5);
    tcase_add_loop_test(tests, a_styled_hair_mesh_is_the_same_in_c, 0, 2);
    tcase_add_test(tests, strands_in_slices_are_the_same_in_c);
    tcase_add_loop_test(tests, explicit_strands_are_the_same_in_c, 0, 2);
    return suite;
}
