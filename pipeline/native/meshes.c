// Divides the drawing of meshes among the workers, by bands of rows.
#include "pipeline/native/state.h"
#include "pipeline/native/triangles.h"

#include <stdatomic.h>
#include <string.h>

enum { BAND_PIXELS = 8192 };

static uint32_t band_height(const struct mesh_inputs *inputs)
{
    uint32_t rows = BAND_PIXELS / (rect_width(inputs->rect) + 1);
    return rows < 8 ? 8 : rows > 32 ? 32 : rows;
}

static size_t band_bytes(const struct mesh_inputs *inputs)
{
    return (sizeof(struct pixel_samples) + sizeof(float[4])) * rect_width(inputs->rect) *
           band_height(inputs);
}

static uint32_t triangle_total(const struct triangles *source)
{
    uint32_t total = 0;
    for (uint32_t i = 0; i < source->part_count; i++)
        total += source->parts[i].index_count / 3;
    return total;
}

size_t native_meshes_scratch(const struct native *native, const struct mesh_inputs *inputs)
{
    size_t size = workers_count(native->workers) * band_bytes(inputs);
    for (uint32_t i = 0; i < inputs->mesh_count; i++) {
        const struct triangles *source = inputs->meshes[i].source;
        size += source->vertex_count * sizeof *inputs->meshes->projected +
                triangle_total(source) * sizeof *inputs->triangles;
    }
    return size;
}

struct drawing {
    const struct native *native;
    struct mesh_inputs *inputs;
    char *bands;
    atomic_uint next_mesh, next_band;
};

static void meshes_list(void *context, uint32_t worker)
{
    (void)worker;
    struct drawing *drawing = context;
    for (uint32_t i; (i = atomic_fetch_add(&drawing->next_mesh, 1)) < drawing->inputs->mesh_count;)
        triangles_list(drawing->inputs, &drawing->inputs->meshes[i]);
}

static void depths_store(const struct mesh_inputs *inputs, const struct band *band)
{
    const struct pixel_samples *samples = band->samples;
    for (size_t y = (size_t)band->rect.top; y < (size_t)band->rect.bottom; y++)
        for (size_t x = (size_t)band->rect.left; x < (size_t)band->rect.right; x++, samples++)
            for (size_t row = 0; row < 2; row++)
                memcpy(inputs->depth_map + (2 * y + row) * inputs->depth_map_pitch + 2 * x,
                       samples->depths + 2 * row, 2 * sizeof(float));
}

static void bands_draw(void *context, uint32_t worker)
{
    struct drawing *drawing = context;
    const struct mesh_inputs *inputs = drawing->inputs;
    uint32_t height = band_height(inputs);
    struct band band = {.samples = (void *)(drawing->bands + worker * band_bytes(inputs))};
    band.colors = (void *)(band.samples + (size_t)rect_width(inputs->rect) * height);
    for (uint32_t row;
         (row = atomic_fetch_add(&drawing->next_band, height)) < rect_height(inputs->rect);) {
        band.rect = inputs->rect;
        band.rect.top += (int32_t)row;
        if (rect_height(band.rect) > height)
            band.rect.bottom = band.rect.top + (int32_t)height;
        band_rasterize(inputs, &band);
        if (inputs->depth_map) {
            depths_store(inputs, &band);
            continue;
        }
        memset(band.colors, 0, rect_area(band.rect) * sizeof *band.colors);
        drawing->native->kernels->surfaces(inputs, &band);
    }
}

void native_meshes(struct native *native, struct mesh_inputs *inputs, void *scratch)
{
    struct drawing drawing = {.native = native, .inputs = inputs, .bands = scratch};
    float(*projected)[4] =
        (void *)(drawing.bands + workers_count(native->workers) * band_bytes(inputs));
    for (uint32_t i = 0, triangles = 0; i < inputs->mesh_count; i++) {
        struct native_mesh *mesh = &inputs->meshes[i];
        mesh->projected = projected;
        mesh->first_triangle = triangles;
        projected += mesh->source->vertex_count;
        triangles += triangle_total(mesh->source);
    }
    inputs->triangles = (void *)projected;
    workers_run(native->workers, meshes_list, &drawing);
    workers_run(native->workers, bands_draw, &drawing);
}
