#include "pipeline/native/state.h"

#include <stdatomic.h>
#include <stdlib.h>

static const struct kernels *kernels_choose(uint32_t lanes)
{
#ifdef __x86_64__
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi");
    if (lanes >= 16 && has_avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq"))
        return &kernels_avx512;
    if (lanes >= 8 && has_avx2)
        return &kernels_avx2;
#else
    (void)lanes;
#endif
    return &kernels_baseline;
}

struct native *native_create(uint32_t max_lanes)
{
    struct native *native = malloc(sizeof *native);
    if (!native)
        return NULL;
    *native = (struct native){workers_create(), kernels_choose(max_lanes ? max_lanes : UINT32_MAX)};
    if (native->workers)
        return native;
    free(native);
    return NULL;
}

void native_destroy(struct native *native)
{
    if (native)
        workers_destroy(native->workers);
    free(native);
}

const char *native_instruction_set(const struct native *native)
{
    return native->kernels->instruction_set;
}

uint32_t native_worker_count(const struct native *native)
{
    return workers_count(native->workers);
}

struct row_run {
    row_kernel *kernel;
    const struct pixel_inputs *inputs;
    atomic_int next;
    int32_t end;
};

static void rows_run(void *context, uint32_t worker)
{
    enum { ROWS_AT_ONCE = 4 };
    (void)worker;
    struct row_run *run = context;
    for (int32_t first; (first = atomic_fetch_add(&run->next, ROWS_AT_ONCE)) < run->end;)
        for (int32_t y = first; y < first + ROWS_AT_ONCE && y < run->end; y++)
            run->kernel(run->inputs, y);
}

void native_pixels(struct native *native, enum pixel_pass pass, const struct pixel_inputs *inputs)
{
    const tile_params *tile = inputs->params;
    workers_run(native->workers, rows_run,
                &(struct row_run){native->kernels->rows[pass], inputs,
                                  tile->region[1] + tile->rows_above,
                                  tile->region[3] - tile->rows_below});
}

// Each worker has a band of the picture, so that workers seldom write the same cache lines. It
// draws from near to far, so that most of the hair is hidden by the time that its turn comes.
struct drawing {
    const struct native *native;
    const struct strand_inputs *inputs;
    const bundle_draw *draws;
    uint32_t worker_count;
    struct {
        _Alignas(64) atomic_uint next;
        uint32_t end;
    } bands[MAX_WORKERS];
};

static void bands_draw(void *context, uint32_t worker)
{
    struct drawing *drawing = context;
    // One that finishes early helps with the others' bands.
    for (uint32_t i = 0; i < drawing->worker_count; i++) {
        uint32_t band = (worker + i) % drawing->worker_count;
        for (uint32_t next;
             (next = atomic_fetch_add(&drawing->bands[band].next, 1)) < drawing->bands[band].end;)
            drawing->native->kernels->strands(drawing->inputs, &drawing->draws[next]);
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

static void bundles_draw(struct native *native, const struct strand_inputs *inputs,
                         bundle_draw *draws, uint32_t count)
{
    struct drawing drawing = {native, inputs, draws, workers_count(native->workers), {{0}}};
    uint64_t total = 0, given = 0;
    for (uint32_t i = 0; i < count; i++)
        total += (uint64_t)draws[i].strands * draws[i].segments;
    qsort(draws, count, sizeof *draws, by_side);
    for (uint32_t band = 0, end = 0; band < drawing.worker_count; band++) {
        uint32_t first = end;
        for (; end < count && given * drawing.worker_count <= total * (band + 1); end++)
            given += (uint64_t)draws[end].strands * draws[end].segments;
        qsort(draws + first, end - first, sizeof *draws, by_depth);
        atomic_init(&drawing.bands[band].next, first);
        drawing.bands[band].end = end;
    }
    workers_run(native->workers, bands_draw, &drawing);
}

// The parts run from near to far, so that the early ones hide much of the later ones. Threads idle
// at the end of a part that has few bundles, so neighbouring parts are merged up to a point.
void native_strands(struct native *native, const struct strand_inputs *inputs, bundle_draw *draws,
                    uint32_t count)
{
    enum { BUNDLES_A_THREAD = 8, MOST_MERGED = 8 };
    uint64_t part = inputs->params->part, parts = inputs->params->part_count;
    if (parts > 1 && part == 0)
        qsort(draws, count, sizeof *draws, by_depth);
    uint64_t groups = count / (BUNDLES_A_THREAD * workers_count(native->workers));
    if (groups <= parts / MOST_MERGED)
        groups = parts / MOST_MERGED + 1;
    uint64_t first = part * groups / parts * count / groups;
    uint64_t end = (part + 1) * groups / parts * count / groups;
    if (end > first)
        bundles_draw(native, inputs, draws + first, (uint32_t)(end - first));
}
