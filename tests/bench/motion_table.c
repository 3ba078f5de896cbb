// Times the simulation of built-in grooms against drawing them, and prints the table of
// docs/motion.md. The figures are processor time, summed over the cores.
#include "pipeline/api/renderer.h"
#include "pipeline/builtin/builtin.h"
#include "pipeline/motion/simulation.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { RUNS = 9, COPIES = 10 };

static struct failure failure = {.message = "out of memory"};

struct bench {
    struct renderer *renderer;
    struct asset *bust;
    struct body_field body;

    const struct builtin *builtin;
    struct asset *groom;
    struct hair_source source;
    struct hair_model *model;
    struct simulation *simulation;
    float (*points)[3];
    struct hair_conditions conditions;
    uint32_t side, steps;
};

static void need(bool ok)
{
    if (ok)
        return;
    fprintf(stderr, "motion_table: %s\n", failure.message);
    exit(EXIT_FAILURE);
}

static double processor_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
}

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_ms(void (*work)(struct bench *bench), struct bench *bench)
{
    double times[RUNS];
    for (int i = 0; i < RUNS; i++) {
        double began = processor_ms();
        work(bench);
        times[i] = processor_ms() - began;
    }
    qsort(times, RUNS, sizeof *times, by_size);
    return times[RUNS / 2];
}

static void draw(struct bench *bench)
{
    const struct light_rig *rig = light_rig_at(0);
    struct scene scene = {
        .width = bench->side,
        .height = bench->side,
        .groom_count = 1,
        .mesh_count = 1,
        .view_count = 1,
        .light_count = rig->light_count,
        .grooms = &(struct scene_groom){.asset = bench->groom,
                                        .transform = transform_identity,
                                        .style = *bench->builtin->style,
                                        .material = *bench->builtin->material,
                                        .lod = lod_default},
        .meshes = &(struct scene_mesh){.asset = bench->bust,
                                       .transform = transform_identity,
                                       .roughness = 0.5f},
        .views = &camera_default,
        .lights = rig->lights,
        .environment = {.color = {1, 1, 1}, .intensity = rig->environment_intensity},
        .filter = filter_default,
        .samples = 1,
    };
    struct frame frame;
    need(renderer_draw(bench->renderer, &scene, &frame, &failure));
    free(frame.rgba);
}

static void settle(struct bench *bench)
{
    simulation_destroy(bench->simulation);
    hair_model_destroy(bench->model);
    need((bench->model = hair_model_create(&bench->source)));
    need((bench->simulation = simulation_create(bench->model)));
    simulation_settle(bench->simulation, &bench->conditions, bench->steps = 0);
    need(simulation_points(bench->simulation, bench->points));
}

static void step(struct bench *bench)
{
    simulation_advance(bench->simulation, &bench->conditions,
                       (double)++bench->steps / STEPS_PER_SECOND);
    need(simulation_points(bench->simulation, bench->points));
}

// The same hair with more guides: each copy is a little to one side of the last.
static struct hair_mesh guides_multiply(const struct hair_mesh *mesh)
{
    size_t count = (size_t)mesh->guide_count * mesh->layer_count;
    struct hair_mesh many = {.guide_count = COPIES * mesh->guide_count,
                             .layer_count = mesh->layer_count,
                             .points = calloc(COPIES * count, sizeof *many.points)};
    need(many.points);
    for (size_t i = 0; i < COPIES * count; i++) {
        size_t copy = i / count;
        memcpy(many.points[i], mesh->points[i % count], sizeof *many.points);
        many.points[i][0] += 0.0003f * (float)copy;
    }
    return many;
}

static void row_print(struct bench *bench, const char *id)
{
    bench->builtin = builtin_find(id);
    const struct builtin_guides *guides = builtin_guides(bench->builtin, &failure);
    need(guides && (bench->groom = builtin_create(bench->builtin, &failure)));
    struct hair_mesh many = guides_multiply(&guides->source);
    need((bench->points =
              calloc((size_t)many.guide_count * many.layer_count, sizeof *bench->points)));

    bench->side = 256;
    double thumbnail = median_ms(draw, bench);
    bench->side = 512;
    double frame = median_ms(draw, bench);
    bench->source.hair_mesh = &guides->source;
    bench->source.held = guides->held_layers;
    double settling = median_ms(settle, bench), stepping = median_ms(step, bench);
    uint32_t rods = hair_model_rod_count(bench->model);
    bench->source.hair_mesh = &many;
    uint8_t *held = malloc(many.guide_count);
    need(held);
    for (uint32_t i = 0; i < many.guide_count; i++)
        held[i] = guides->held_layers[i % guides->source.guide_count];
    bench->source.held = held;
    double more_settling = median_ms(settle, bench), more_stepping = median_ms(step, bench);
    printf("| `%s` | %u, %u | %.1f ms | %.3f | %.0f ms | %.2f | %.1fx, %.1fx |\n", id,
           guides->source.guide_count, rods, stepping, stepping / frame, settling,
           settling / thumbnail, more_stepping / stepping, more_settling / settling);
    free(bench->points);
    free(held);
    free(many.points);
    asset_release(bench->groom);
}

int main(void)
{
    struct bench bench = {
        .source = {.head = space_upright(xyz(0, 0, 0), 0, 1), .body = &bench.body},
        .conditions = {.placement = transform_identity,
                       .head = transform_identity,
                       .torso = transform_identity,
                       .gravity = {0, -9.81f, 0},
                       .wind = {4, 0, 0},
                       .stiffness = physics_default.stiffness,
                       .damping = physics_default.damping},
    };
    struct renderer_params params = {.device = getenv("GROOMD_DEVICE")};
    struct bvh tree;
    need((bench.renderer = renderer_create(&params, &failure)));
    need((bench.bust = builtin_create(builtin_find(BUILTIN_BUST_ID), &failure)));
    need(bvh_from_mesh(&tree, asset_info(bench.bust)->triangles) &&
         body_field_build(&bench.body, tree.triangles, tree.triangle_count,
                          &(struct bounds){{-0.3f, -0.6f, -0.3f}, {0.3f, 0.2f, 0.3f}}, 0.008f));

    puts("| Groom | Guides, rods | A step | In 512 px frames | Settling | In 256 px frames | "
         "Both with ten times the guides |\n|---|---|---|---|---|---|---|");
    const char *ids[] = {"builtin.straight", "builtin.wavy",   "builtin.curly",
                         "builtin.ponytail", "builtin.braids", "builtin.locs"};
    for (size_t i = 0; i < sizeof ids / sizeof *ids; i++)
        row_print(&bench, ids[i]);

    simulation_destroy(bench.simulation);
    hair_model_destroy(bench.model);
    bvh_clear(&tree);
    body_field_clear(&bench.body);
    asset_release(bench.bust);
    renderer_destroy(bench.renderer);
    return EXIT_SUCCESS;
}
