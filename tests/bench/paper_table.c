// Usage: paper_table [-r ROW]... [-c COLUMN]... [-n ROUNDS] [-p FOLDER] GROOM...
// Times the configurations of the paper's table 1, and prints one JSON line for each. paper.py
// explains the options, and turns the lines into tables.
#include "pipeline/builtin/builtin.h"
#include "tests/bench/lines.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { STRANDS = 127000, WIDTH = 1920, HEIGHT = 1080, MOST_RUNS = 9, MOST_PATTERNS = 32 };
// A configuration is repeated until it has run for this long.
static const double patience_ms = 1500;

enum drawer { MESH_SHADER, LINES, UNSHADED_LINES, VULKAN, NATIVE };
static const char *const drawer_names[] = {"mesh shader", "lines", "unshaded lines", "vulkan",
                                           "native"};
static const char *const method_names[] = {
    [METHOD_AUTO] = "auto", [METHOD_PAPER] = "paper", [METHOD_OFF] = "off"};

struct configuration {
    enum drawer drawer;
    enum method filter, lod;
    uint32_t samples;
};

struct selection {
    const char *patterns[MOST_PATTERNS];
    size_t count; // with none, everything is selected
};

struct bench {
    struct selection rows, columns;
    long rounds;
    const char *picture_folder; // or NULL
    struct renderer *renderers[NATIVE + 1];
    struct scene scene;
    struct scene_groom groom;
    struct camera camera;
};

static void failure_exit(const struct failure *failure)
{
    fprintf(stderr, "paper_table: %s\n", failure->message);
    exit(EXIT_FAILURE);
}

static bool is_selected(const struct selection *selection, const char *name)
{
    for (size_t i = 0; i < selection->count; i++)
        if (fnmatch(selection->patterns[i], name, 0) == 0)
            return true;
    return !selection->count;
}

static struct frame frame_draw(struct bench *bench, enum drawer drawer)
{
    struct frame frame;
    struct failure failure;
    bench->scene.output = drawer == UNSHADED_LINES ? OUTPUT_TANGENT : OUTPUT_COLOR;
    if (!(drawer < VULKAN ? lines_draw : renderer_draw)(bench->renderers[drawer], &bench->scene,
                                                        &frame, &failure))
        failure_exit(&failure);
    return frame;
}

static double total_ms(const struct frame *frame)
{
    double total = 0;
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        total += frame->stage_ms[stage];
    return total;
}

static int by_total(const void *a, const void *b)
{
    return (total_ms(a) > total_ms(b)) - (total_ms(a) < total_ms(b));
}

// The rows that have hair in them, and the sum of alpha.
static uint32_t picture_measure(const struct frame *frame, double *coverage)
{
    uint32_t rows = 0;
    *coverage = 0;
    for (size_t y = 0; y < frame->height; y++) {
        double sum = 0;
        for (size_t x = 0; x < frame->width; x++)
            sum += frame->rgba[4 * (y * frame->width + x) + 3] / 255.0;
        rows += sum >= 1;
        *coverage += sum;
    }
    return rows;
}

static void picture_write(const char *folder, const char *column, const char *row,
                          const struct frame *frame)
{
    char path[4096];
    int length = snprintf(path, sizeof path, "%s/%s,%s.rgba", folder, column, row);
    FILE *file = length > 0 && (size_t)length < sizeof path ? fopen(path, "wb") : NULL;
    size_t pixels = (size_t)frame->width * frame->height;
    if (!file || fwrite(frame->rgba, 4, pixels, file) != pixels || fclose(file) != 0)
        failure_exit(&(struct failure){FAILURE_INVALID, "a picture cannot be written"});
}

// Compiles the shaders, and builds any shadow map, on a picture that shows none of the groom.
static void warm_up(struct bench *bench, enum drawer drawer)
{
    struct camera camera = bench->camera;
    bench->camera = (struct camera){
        .position = {0.12, 0.12, 0.12}, .target = {0, 0.14, 0}, .up = {0, 1, 0}, .fov = 0.1f};
    bench->scene.width = bench->scene.height = 16;
    free(frame_draw(bench, drawer).rgba);
    bench->camera = camera;
    bench->scene.width = WIDTH;
    bench->scene.height = HEIGHT;
}

static void configuration_time(struct bench *bench, const char *groom, const char *distance,
                               struct configuration chosen)
{
    char row[64], column[64];
    snprintf(row, sizeof row, "%s,%s,%s,%u", drawer_names[chosen.drawer],
             method_names[chosen.filter], method_names[chosen.lod], chosen.samples);
    snprintf(column, sizeof column, "%s,%s", strchr(groom, '.') + 1, distance);
    if (!bench->renderers[chosen.drawer] || !is_selected(&bench->rows, row) ||
        !is_selected(&bench->columns, column))
        return;
    bench->scene.filter.mode = chosen.filter;
    bench->scene.samples = chosen.samples;
    bench->groom.lod.mode = chosen.lod;
    warm_up(bench, chosen.drawer);
    struct frame frames[MOST_RUNS];
    size_t runs = 0;
    double coverage = 0, spent = 0, processor_ms = 0;
    for (; runs < MOST_RUNS && spent < patience_ms; runs++) {
        clock_t began = clock();
        frames[runs] = frame_draw(bench, chosen.drawer);
        processor_ms += 1e3 * (double)(clock() - began) / CLOCKS_PER_SEC;
        spent += total_ms(&frames[runs]);
        picture_measure(&frames[runs], &coverage);
        if (bench->picture_folder && !runs)
            picture_write(bench->picture_folder, column, row, &frames[runs]);
        free(frames[runs].rgba);
    }
    qsort(frames, runs, sizeof *frames, by_total);
    const struct frame *median = &frames[(runs - 1) / 2];
    printf("{\"row\": \"%s\", \"column\": \"%s\", \"runs\": %zu, \"strands\": %llu, "
           "\"points\": %llu, \"coverage\": %.0f, \"processor\": %.3f, \"total\": %.3f, "
           "\"lod\": %.3f, \"strand stage\": %.3f, \"shade\": %.3f, \"filter\": %.3f}\n",
           row, column, runs, (unsigned long long)median->strands_drawn,
           (unsigned long long)median->points_dispatched, coverage, processor_ms / (double)runs,
           total_ms(median), median->stage_ms[STAGE_LOD], median->stage_ms[STAGE_STRANDS],
           median->stage_ms[STAGE_SHADE], median->stage_ms[STAGE_FILTER]);
    fflush(stdout);
}

static void distance_time(struct bench *bench, const char *groom, const char *distance)
{
    for (enum drawer drawer = MESH_SHADER; drawer < VULKAN; drawer++)
        for (uint32_t samples = 1; samples <= 4; samples *= 4)
            configuration_time(bench, groom, distance,
                               (struct configuration){drawer, METHOD_OFF, METHOD_OFF, samples});
    for (enum drawer drawer = VULKAN; drawer <= NATIVE; drawer++) {
        for (enum method lod = METHOD_OFF; lod >= METHOD_PAPER; lod--) {
            configuration_time(bench, groom, distance,
                               (struct configuration){drawer, METHOD_PAPER, lod, 1});
            for (uint32_t samples = 1; samples <= (drawer == VULKAN ? 8u : 1u); samples *= 2)
                configuration_time(bench, groom, distance,
                                   (struct configuration){drawer, METHOD_OFF, lod, samples});
        }
        configuration_time(bench, groom, distance,
                           (struct configuration){drawer, METHOD_AUTO, METHOD_AUTO, 1});
    }
}

static void groom_time(struct bench *bench, const char *id)
{
    const struct {
        const char *name;
        float pixels;
    } distances[] = {{"close", 890}, {"mid", 420}, {"far", 80}};
    struct failure failure = {FAILURE_INVALID, "that is no built-in groom"};
    const struct builtin *builtin = builtin_find(id);
    struct asset *asset =
        builtin && builtin->style ? builtin_create_groom(builtin, STRANDS, &failure) : NULL;
    if (!asset)
        failure_exit(&failure);
    bench->groom = (struct scene_groom){.asset = asset,
                                        .transform = transform_identity,
                                        .style = *builtin->style,
                                        .material = *builtin->material,
                                        .lod = lod_default};
    bench->camera = camera_default;
    bench->scene.filter.mode = METHOD_AUTO;
    struct frame framed = frame_draw(bench, bench->renderers[NATIVE] ? NATIVE : VULKAN);
    double coverage;
    uint32_t height = picture_measure(&framed, &coverage);
    free(framed.rgba);
    for (size_t i = 0; i < sizeof distances / sizeof *distances; i++) {
        bench->camera.zoom = distances[i].pixels / (float)height;
        for (long round = 0; round < bench->rounds; round++)
            distance_time(bench, id, distances[i].name);
    }
    asset_release(asset);
}

static void options_read(struct bench *bench, int count, char **arguments)
{
    bench->rounds = 1;
    for (int option; (option = getopt(count, arguments, "r:c:n:p:")) != -1;) {
        struct selection *selection = option == 'r' ? &bench->rows : &bench->columns;
        if (option == 'n')
            bench->rounds = strtol(optarg, NULL, 10);
        else if (option == 'p')
            bench->picture_folder = optarg;
        else if (option == '?')
            exit(2);
        else if (selection->count < MOST_PATTERNS)
            selection->patterns[selection->count++] = optarg;
        else
            failure_exit(&(struct failure){FAILURE_INVALID, "there are too many patterns"});
    }
}

int main(int count, char **arguments)
{
    static const struct light lights[] = {
        {LIGHT_POINT, {-1, 1.2, 1.5}, {1, 1, 1}, 12, .shadows = true},
        {LIGHT_POINT, {1.8, 0.2, 1}, {1, 1, 1}, 4, .shadows = true},
        {LIGHT_POINT, {0.5, 1.5, -1.5}, {1, 1, 1}, 8, .shadows = true}};
    struct bench bench = {.scene = {.width = WIDTH,
                                    .height = HEIGHT,
                                    .groom_count = 1,
                                    .view_count = 1,
                                    .light_count = 3,
                                    .grooms = &bench.groom,
                                    .views = &bench.camera,
                                    .lights = lights,
                                    .filter = filter_default,
                                    .samples = 1}};
    options_read(&bench, count, arguments);
    struct failure failure;
    struct renderer_params params = {.device = getenv("GROOMD_DEVICE"),
                                     .rasterizer = RASTERIZER_VULKAN};
    bench.renderers[LINES] = bench.renderers[UNSHADED_LINES] = bench.renderers[VULKAN] =
        renderer_create(&params, &failure);
    if (!bench.renderers[VULKAN])
        failure_exit(&failure);
    // A GPU has no native rasterizer, and then its rows are left out.
    params.rasterizer = RASTERIZER_NATIVE;
    bench.renderers[NATIVE] = renderer_create(&params, &failure);
    params.rasterizer = RASTERIZER_VULKAN;
    params.mesh_shaders = true;
    struct renderer *with_mesh_shaders = renderer_create(&params, &failure);
    if (with_mesh_shaders && lines_use_mesh_shader(with_mesh_shaders))
        bench.renderers[MESH_SHADER] = with_mesh_shaders;
    for (int i = optind; i < count; i++)
        groom_time(&bench, arguments[i]);
    renderer_destroy(with_mesh_shaders);
    renderer_destroy(bench.renderers[VULKAN]);
    renderer_destroy(bench.renderers[NATIVE]);
    return EXIT_SUCCESS;
}
