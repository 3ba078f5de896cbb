#include "pipeline/native/native.h"

#include "pipeline/bounds.h"
#include "pipeline/native/crew.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct native {
    struct crew *crew;
    stage_function *draw;
    const char *instruction_set;
};

struct native *native_create(uint32_t max_lanes)
{
    struct native *native = malloc(sizeof *native);
    if (!native)
        return NULL;
    *native = (struct native){crew_create(), stage_draw_baseline, "baseline"};
    uint32_t lanes = max_lanes ? max_lanes : UINT32_MAX;
#ifdef __x86_64__
    if (lanes >= 16 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        *native = (struct native){native->crew, stage_draw_avx512, "avx512"};
    else if (lanes >= 8 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        *native = (struct native){native->crew, stage_draw_avx2, "avx2"};
#else
    (void)lanes;
#endif
    if (native->crew)
        return native;
    free(native);
    return NULL;
}

void native_destroy(struct native *native)
{
    if (native)
        crew_destroy(native->crew);
    free(native);
}

const char *native_instruction_set(const struct native *native)
{
    return native->instruction_set;
}

struct clearing {
    const struct stage_job *job;
    const window_params *windows;
    const uint4 *meshes;
    int32_t members;
};

static float depth_of(const window_params *window, uint32_t nearness_bits)
{
    float nearness;
    memcpy(&nearness, &nearness_bits, sizeof nearness);
    return nearness > 0 ? clampf((1 / nearness - window->near) / window->depth_range, -1, 2) : 2;
}

static void row_clear(const struct clearing *clearing, const window_params *window, int32_t y)
{
    const struct stage_job *job = clearing->job;
    const int32_t *region = window->region, *rect = window->rect;
    size_t width = (size_t)(region[2] - region[0]);
    size_t first = window->first_region_pixel + (size_t)(y - region[1]) * width;
    size_t first_mesh =
        window->first_pixel + (size_t)((y - rect[1]) * (rect[2] - rect[0]) + region[0] - rect[0]);
    for (size_t x = 0; x < width; x++) {
        const uint32_t *mesh =
            clearing->meshes ? clearing->meshes[first_mesh + x] : (const uint4){0};
        float far_depth = depth_of(window, mesh[3]);
        ((gbuffer_pixel *)job->buffers[0])[first + x] = (gbuffer_pixel){
            KEY_EMPTY, KEY_EMPTY, KEY_EMPTY, KEY_EMPTY, 0, 0, depth_of(window, mesh[2]), far_depth};
        job->horizons[first + x] = (uint32_t)(clampf(far_depth, 0, 1) * KEY_DEPTH_MAX) + 1;
    }
    if (job->samples > 1)
        memset((uint64_t *)job->buffers[1] + first * job->samples, 0xff,
               width * job->samples * sizeof(uint64_t));
}

static void rows_clear(void *context, uint32_t member)
{
    const struct clearing *clearing = context;
    for (uint32_t i = 0; i < clearing->job->params->view_count; i++) {
        const window_params *window = &clearing->windows[i];
        int32_t top = window->region[1], height = window->region[3] - top;
        for (int32_t y = height * (int32_t)member / clearing->members;
             y < height * ((int32_t)member + 1) / clearing->members; y++)
            row_clear(clearing, window, top + y);
    }
}

void native_clear(struct native *native, const struct stage_job *job, const window_params *windows,
                  const uint4 *meshes)
{
    crew_run(native->crew, rows_clear,
             &(struct clearing){job, windows, meshes, (int32_t)crew_size(native->crew)});
}

// Each member has a band of the picture, so that members seldom write the same cache lines. It
// draws from near to far, so that most of the hair is hidden by the time that its turn comes.
struct drawing {
    const struct native *native;
    const struct stage_job *job;
    const bundle_draw *draws;
    uint32_t members;
    struct {
        _Alignas(64) atomic_uint next;
        uint32_t end;
    } bands[CREW_MAX_SIZE];
};

static void bands_draw(void *context, uint32_t member)
{
    struct drawing *drawing = context;
    // One that finishes early helps with the others' bands.
    for (uint32_t i = 0; i < drawing->members; i++) {
        uint32_t band = (member + i) % drawing->members;
        for (uint32_t next;
             (next = atomic_fetch_add(&drawing->bands[band].next, 1)) < drawing->bands[band].end;)
            drawing->native->draw(drawing->job, &drawing->draws[next]);
    }
}

static int by_side(const void *left, const void *right)
{
    const bundle_draw *a = left, *b = right;
    return (a->side > b->side) - (a->side < b->side);
}

static int by_depth(const void *left, const void *right)
{
    const bundle_draw *a = left, *b = right;
    return (a->depth > b->depth) - (a->depth < b->depth);
}

void native_draw(struct native *native, const struct stage_job *job, bundle_draw *draws,
                 uint32_t count)
{
    struct drawing drawing = {native, job, draws, crew_size(native->crew), {{0}}};
    uint64_t total = 0, given = 0;
    for (uint32_t i = 0; i < count; i++)
        total += (uint64_t)draws[i].strands * draws[i].segments;
    qsort(draws, count, sizeof *draws, by_side);
    for (uint32_t band = 0, end = 0; band < drawing.members; band++) {
        uint32_t first = end;
        for (; end < count && given * drawing.members <= total * (band + 1); end++)
            given += (uint64_t)draws[end].strands * draws[end].segments;
        qsort(draws + first, end - first, sizeof *draws, by_depth);
        atomic_init(&drawing.bands[band].next, first);
        drawing.bands[band].end = end;
    }
    crew_run(native->crew, bands_draw, &drawing);
}
