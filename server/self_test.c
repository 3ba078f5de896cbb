#include "server/self_test.h"

#include "protocol/json_text.h"
#include "server/render/resolved_scene.h"

#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

// Rounding gives some pixels to another strand, so two devices never agree exactly. The two
// rasterizers reach about 40 dB on lavapipe, and a GPU filters its textures less exactly.
static const double least_psnr = 32;

static const struct trial {
    const char *name, *scene;
    bool has_own_strands; // in place of the groom, since the built-in ones are all hair meshes
} trials[] = {
    {.name = "portrait", .scene = "{'grooms':[{'id':'builtin.wavy'}],'width':192,'height':192}"},
    {.name = "samples",
     .scene = "{'grooms':[{'id':'builtin.buzz'}],'width':128,'height':128,'samples':4,"
              "'meshes':[],'lights':[{'direction':[-1,-1,-1]}]}"},
    {.name = "paper",
     .scene = "{'grooms':[{'id':'builtin.bob'}],'width':128,'height':128,'meshes':[],'lights':[],"
              "'lod':{'mode':'paper'},'filter':{'mode':'paper'}}"},
    {.name = "views",
     .scene = "{'grooms':[{'id':'builtin.buzz'}],'width':96,'height':96,'lights':[],"
              "'views':[{'yaw':0},{'yaw':90},{'yaw':180}],'environment':{'id':'builtin.studio'},"
              "'background':'environment'}"},
    {.name = "lamp",
     .scene = "{'grooms':[{'id':'builtin.buzz'}],'width':128,'height':128,'wind':[3,0,0],"
              "'lights':[{'type':'point','position':[0.05,0.16,0.1],'intensity':0.02}]}"},
    {.name = "strands",
     .scene = "{'grooms':[{'id':'builtin.buzz'}],'width':128,'height':128,'meshes':[]}",
     .has_own_strands = true},
};

struct self_test {
    const struct options *options;
    struct catalog catalog;
    struct asset *ringlets;               // or NULL
    struct renderer *subject, *reference; // the second is NULL where no driver draws on the CPU
};

struct drawing {
    struct frame frame;
    double milliseconds;
};

static bool drawing_make(struct renderer *renderer, const struct scene *scene,
                         struct drawing *drawing, struct problem *problem)
{
    struct failure failure = {0};
    uint64_t began = uv_hrtime();
    bool ok = renderer_draw(renderer, scene, &drawing->frame, &failure);
    drawing->milliseconds = (double)(uv_hrtime() - began) / 1e6;
    return ok || problem_from_failure(problem, &failure);
}

static size_t frame_bytes(const struct frame *frame)
{
    return (size_t)4 * frame->width * frame->height * frame->view_count;
}

// Compares the pictures laid over mid-grey, in the pixels that either of them covers.
static double frames_psnr(const struct frame *a, const struct frame *b)
{
    double sum = 0, count = 0;
    for (size_t i = 0; i < frame_bytes(a); i += 4) {
        const uint8_t *p = a->rgba + i, *q = b->rgba + i;
        for (int c = 0; c < 3 && (p[3] || q[3]); c++) {
            sum += pow(((p[c] - 128) * p[3] - (q[c] - 128) * q[3]) / (255.0 * 255), 2);
            count++;
        }
    }
    return count > 0 ? -10 * log10(fmax(sum / count, 1e-10)) : 0;
}

static bool is_blank(const struct frame *frame)
{
    return memcmp(frame->rgba, frame->rgba + 4, frame_bytes(frame) - 4) == 0;
}

// Ringlets that hang from a disc, as an uploaded file would hold them.
static bool ringlets_put(struct self_test *test, struct scene_groom *groom, struct problem *problem)
{
    enum { COUNT = 3000, POINTS = 24 };
    struct strands strands = {.count = COUNT,
                              .offsets = calloc(COUNT + 1, sizeof *strands.offsets),
                              .points = calloc((size_t)COUNT * POINTS, sizeof *strands.points)};
    if (!strands.offsets || !strands.points) {
        free(strands.offsets);
        free(strands.points);
        return problem_no_memory(problem);
    }
    for (uint32_t i = 0; i < COUNT * POINTS; i++) {
        uint32_t strand = i / POINTS;
        float radius = 0.08f * sqrtf((float)strand / COUNT), angle = 2.4f * (float)strand;
        float along = (float)(i % POINTS) / POINTS, turn = 12 * along + 40 * radius;
        strands.offsets[strand + 1] = i + 1;
        strands.points[i][0] = radius * cosf(angle) + 0.01f * cosf(turn);
        strands.points[i][1] = -0.2f * along;
        strands.points[i][2] = radius * sinf(angle) + 0.01f * sinf(turn);
    }
    struct failure failure = {0};
    groom->asset = test->ringlets =
        asset_from_strands(&strands, &(struct groom_params){.metre = 1}, &failure);
    groom->geometry = NULL;
    return groom->asset || problem_from_failure(problem, &failure);
}

// The scenes above are written with apostrophes, to spare the backslashes.
static bool trial_load(struct self_test *test, const struct trial *trial,
                       struct resolved_scene *resolved, struct problem *problem)
{
    char text[512];
    snprintf(text, sizeof text, "%s", trial->scene);
    for (char *at = text; (at = strchr(at, '\''));)
        *at = '"';
    json_t *document =
        json_text_parse((struct span){(const uint8_t *)text, strlen(text)}, sizeof text, problem);
    bool ok =
        document &&
        scene_resolve(&test->catalog, &limits_default, document, PICTURE_PNG, resolved, problem) &&
        resolved_scene_load(&test->catalog, resolved, problem) &&
        (!trial->has_own_strands || ringlets_put(test, resolved->request->grooms, problem));
    json_decref(document);
    return ok;
}

// Prints the rest of a row, and returns what is wrong, or NULL.
static const char *drawings_judge(const struct drawing *first, const struct drawing *again,
                                  const struct drawing *expected)
{
    printf(" %7.0f ms %7.1f ms", first->milliseconds, again->milliseconds);
    double psnr = expected ? frames_psnr(&first->frame, &expected->frame) : INFINITY;
    if (expected)
        printf(" %7.1f dB", psnr);
    else
        printf(" %10s", "-");
    if (is_blank(&first->frame))
        return "the picture is blank";
    if (memcmp(first->frame.rgba, again->frame.rgba, frame_bytes(&first->frame)) != 0)
        return "two draws gave different bytes";
    return psnr >= least_psnr ? NULL : "it is unlike the CPU's picture";
}

static bool trial_run(struct self_test *test, const struct trial *trial)
{
    printf("%-10s", trial->name);
    fflush(stdout); // so that a crash or a hang shows its scene
    struct resolved_scene resolved = {0};
    struct problem problem = {0};
    struct drawing first = {0}, again = {0}, expected = {0};
    const char *fault = problem.detail;
    if (trial_load(test, trial, &resolved, &problem)) {
        const struct scene *scene = &resolved.request->scene;
        if (drawing_make(test->subject, scene, &first, &problem) &&
            drawing_make(test->subject, scene, &again, &problem) &&
            (!test->reference || drawing_make(test->reference, scene, &expected, &problem)))
            fault = drawings_judge(&first, &again, test->reference ? &expected : NULL);
    }
    printf("  %s%s\n", fault ? "FAILED: " : "ok", fault ? fault : "");
    free(first.frame.rgba);
    free(again.frame.rgba);
    free(expected.frame.rgba);
    resolved_scene_clear(&resolved);
    return !fault;
}

static bool renderers_open(struct self_test *test, struct problem *problem)
{
    struct failure failure = {0};
    struct renderer_params params = options_renderer_params(test->options);
    params.rasterizer = RASTERIZER_VULKAN;
    if (!(test->subject = renderer_create(&params, &failure)))
        return problem_from_failure(problem, &failure);
    struct renderer_info info;
    renderer_describe(test->subject, &info);
    printf("Device:    %s (%s, subgroups of %u)\nDriver:    %s\n", info.device, info.device_type,
           info.subgroup_size, info.driver);
    for (uint32_t i = 0; i < info.skipped.count; i++)
        printf("Skipped:   %s, which lacks %s\n", info.skipped.devices[i].name,
               info.skipped.devices[i].lack);

    params = (struct renderer_params){.device = "llvmpipe", .rasterizer = RASTERIZER_NATIVE};
    test->reference = renderer_create(&params, &failure);
    printf("Reference: %s\n\n", test->reference ? "the native rasterizer, on the CPU"
                                                : "none, because Mesa's lavapipe is missing");
    return true;
}

static bool trials_run(struct self_test *test)
{
    printf("%-10s %10s %10s %10s\n", "Scene", "First", "Again", "Likeness");
    bool ok = true;
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++)
        ok &= trial_run(test, &trials[i]);
    const char *verdict = !ok               ? "FAILED"
                          : test->reference ? "passed"
                                            : "it draws, but the pictures were not compared; "
                                              "install mesa-vulkan-drivers for that";
    printf("\nVerdict: %s\n", verdict);
    return ok;
}

static int entry_remove(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

int self_test_run(const struct options *options)
{
    // The catalog of built-in assets needs a store, if only an empty one.
    const char *scratch = getenv("TMPDIR");
    char store[PATH_MAX];
    snprintf(store, sizeof store, "%s/groomd-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    if (!mkdtemp(store)) {
        log_line("cannot make the folder %s; set TMPDIR", store);
        return EXIT_FAILURE;
    }
    struct self_test test = {.options = options};
    struct problem problem = {0};
    bool has_started = catalog_open(&test.catalog, store, options->host_bytes, &problem) &&
                       renderers_open(&test, &problem);
    if (!has_started)
        log_line("%s", problem.detail);
    bool ok = has_started && trials_run(&test);
    renderer_destroy(test.subject);
    renderer_destroy(test.reference);
    asset_release(test.ringlets);
    catalog_close(&test.catalog);
    nftw(store, entry_remove, 4, FTW_DEPTH | FTW_PHYS);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
