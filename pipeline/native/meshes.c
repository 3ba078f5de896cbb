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

static bool has_blended(const struct mesh_inputs *inputs)
{
    return inputs->part_count > inputs->opaque_count;
}

static size_t band_bytes(const struct mesh_inputs *inputs)
{
    size_t pixel_bytes = sizeof(struct pixel_samples) + sizeof(float[4]) +
                         (has_blended(inputs) ? sizeof(struct blended_samples) : 0);
    return pixel_bytes * rect_width(inputs->rect) * band_height(inputs);
}

size_t native_meshes_scratch(const struct native *native, const struct mesh_inputs *inputs)
{
    size_t size = workers_count(native->workers) * band_bytes(inputs);
    for (uint32_t i = 0; i < inputs->mesh_count; i++)
        size += inputs->meshes[i].vertex_count * sizeof *inputs->meshes->projected;
    for (uint32_t i = 0; i < inputs->part_count; i++)
        size += inputs->parts[i].index_count / 3 * sizeof *inputs->triangles;
    return size;
}

struct drawing {
    const struct native *native;
    struct mesh_inputs *inputs;
    char *bands;
    atomic_uint next_mesh, next_part, next_band;
};

static void meshes_project(void *context, uint32_t worker)
{
    (void)worker;
    struct drawing *drawing = context;
    for (uint32_t i; (i = atomic_fetch_add(&drawing->next_mesh, 1)) < drawing->inputs->mesh_count;)
        vertices_project(&drawing->inputs->meshes[i]);
}

// A shadow map and a holdout read only a texture's first level.
bool part_needs_mipmaps(const struct mesh_inputs *inputs, const struct native_part *part)
{
    return !inputs->depth_map && !part->mesh->is_holdout && part->triangle_count;
}

static void mipmaps_fill(void *context, uint32_t worker)
{
    (void)worker;
    const struct drawing *drawing = context;
    const struct mesh_inputs *inputs = drawing->inputs;
    for (const struct native_part *part = inputs->parts; part < inputs->parts + inputs->part_count;
         part++)
        for (int i = 0; part_needs_mipmaps(inputs, part) && i < MATERIAL_TEXTURES; i++)
            if (part->textures[i] && atomic_exchange(&part->textures[i]->awaits_mipmaps, false))
                drawing->native->kernels->mipmaps(part->textures[i]);
}

static void parts_list(void *context, uint32_t worker)
{
    (void)worker;
    struct drawing *drawing = context;
    for (uint32_t i; (i = atomic_fetch_add(&drawing->next_part, 1)) < drawing->inputs->part_count;)
        triangles_list(drawing->inputs, &drawing->inputs->parts[i]);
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
    if (has_blended(inputs))
        band.blended = (void *)(band.colors + (size_t)rect_width(inputs->rect) * height);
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
        if (has_blended(inputs)) {
            memset(band.blended, 0, rect_area(band.rect) * sizeof *band.blended);
            band_blend(inputs, &band, drawing->native->kernels->blend);
        }
        memset(band.colors, 0, rect_area(band.rect) * sizeof *band.colors);
        drawing->native->kernels->surfaces(inputs, &band);
    }
}

void native_meshes_list(struct native *native, struct mesh_inputs *inputs, void *scratch)
{
    struct drawing drawing = {.native = native, .inputs = inputs, .bands = scratch};
    float(*projected)[4] =
        (void *)(drawing.bands + workers_count(native->workers) * band_bytes(inputs));
    for (uint32_t i = 0; i < inputs->mesh_count; i++) {
        inputs->meshes[i].projected = projected;
        projected += inputs->meshes[i].vertex_count;
    }
    for (uint32_t i = 0, triangles = 0; i < inputs->part_count; i++) {
        inputs->parts[i].first_triangle = triangles;
        triangles += inputs->parts[i].index_count / 3;
    }
    inputs->triangles = (void *)projected;
    if (inputs->mesh_count > 1)
        workers_run(native->workers, meshes_project, &drawing);
    else
        meshes_project(&drawing, 0);
    workers_run(native->workers, parts_list, &drawing);
}

void native_mipmaps_fill(struct native *native, struct mesh_inputs *inputs)
{
    workers_run(native->workers, mipmaps_fill,
                &(struct drawing){.native = native, .inputs = inputs});
}

void native_meshes(struct native *native, struct mesh_inputs *inputs, void *scratch)
{
    workers_run(native->workers, bands_draw,
                &(struct drawing){.native = native, .inputs = inputs, .bands = scratch});
}
