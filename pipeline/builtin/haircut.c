#include "pipeline/builtin/haircut.h"

#include <stdlib.h>

// A point of a region's grid. It has a guide for each section among the four cells around it.
struct follicle {
    struct root root;
    uint32_t guide_count, sections[4], guides[4];
};

struct growth {
    const struct haircut *haircut;
    struct hair_mesh *mesh;
    uint8_t *held_layers;
};

static void guide_store(const struct growth *growth, uint32_t guide, const struct path *path)
{
    uint32_t layer_count = growth->mesh->layer_count, split = growth->haircut->gathered_layer;
    uint32_t first = split ? path->gathered : 0, last = path->count - 1;
    float(*layers)[3] = &growth->mesh->points[(size_t)guide * layer_count];
    if (split)
        path_resample(path, 0, first, split + 1, layers);
    path_resample(path, first, last, layer_count - split, layers + split);

    float held = path_length(path, first, path->held) / path_length(path, first, last);
    growth->held_layers[guide] =
        (uint8_t)(split + 1 + (uint32_t)lroundf(held * (float)(layer_count - split - 1)));
}

static uint32_t guide_get(const struct growth *growth, const struct patch *patch,
                          struct follicle *follicle, uint32_t section)
{
    for (uint32_t i = 0; i < follicle->guide_count; i++)
        if (follicle->sections[i] == section)
            return follicle->guides[i];
    struct root root = follicle->root;
    struct path path = {.count = 1, .points = {root.position}};
    patch->comb(patch->params, &root, section, &path);
    uint32_t guide = growth->mesh->guide_count++;
    guide_store(growth, guide, &path);
    growth->mesh->densities[guide] = root.density;
    follicle->sections[follicle->guide_count] = section;
    follicle->guides[follicle->guide_count++] = guide;
    return guide;
}

static bool patch_grow(const struct growth *growth, const struct patch *patch)
{
    const struct region *region = patch->region;
    struct hair_mesh *mesh = growth->mesh;
    size_t stride = region->columns + 1;
    struct follicle *follicles = calloc(stride * (region->rows + 1), sizeof *follicles);
    if (!follicles)
        return false;
    for (uint32_t row = 0; row <= region->rows; row++)
        for (uint32_t column = 0; column <= region->columns; column++)
            follicles[row * stride + column].root =
                region_root(region, patch->parting, column, row);

    for (uint32_t row = 0; row < region->rows; row++) {
        for (uint32_t column = 0; column < region->columns; column++) {
            struct follicle *first = &follicles[row * stride + column];
            struct follicle *corners[] = {first, first + stride, first + stride + 1, first + 1};
            struct root middle = corners[1]->root;
            middle.position = glms_vec3_center(first->root.position, corners[2]->root.position);
            middle.across = (first->root.across + corners[2]->root.across) / 2;
            middle.row = row;
            uint32_t section = patch->section ? patch->section(patch->params, &middle) : 0;
            if (section == SECTION_BALD)
                continue;
            for (int i = 0; i < 4; i++)
                mesh->bundles[mesh->bundle_count][i] =
                    guide_get(growth, patch, corners[i], section);
            mesh->bundle_count++;
        }
    }
    free(follicles);
    return true;
}

bool haircut_grow(const struct haircut *haircut, struct hair_mesh *out, uint8_t **held_layers,
                  struct failure *failure)
{
    size_t patch_count = 1;
    while (patch_count < HAIRCUT_MAX_PATCHES && haircut->patches[patch_count].region)
        patch_count++;
    size_t bundles = 0;
    for (size_t i = 0; i < patch_count; i++)
        bundles += (size_t)haircut->patches[i].region->columns * haircut->patches[i].region->rows;

    // It is not yet known how many guides the bundles share, so allow for four in each.
    *out = (struct hair_mesh){
        .layer_count = haircut->layer_count,
        .strand_count = haircut->strand_count,
        .points = calloc(4 * bundles * haircut->layer_count, sizeof *out->points),
        .densities = calloc(4 * bundles, sizeof *out->densities),
        .bundles = calloc(bundles, sizeof *out->bundles),
    };
    struct growth growth = {haircut, out, calloc(4 * bundles, sizeof *growth.held_layers)};
    bool ok = out->points && out->densities && out->bundles && growth.held_layers;
    for (size_t i = 0; ok && i < patch_count; i++)
        ok = patch_grow(&growth, &haircut->patches[i]);
    if (ok)
        *held_layers = growth.held_layers;
    else
        free(growth.held_layers);
    if (!ok) {
        hair_mesh_clear(out);
        return fail_no_memory(failure);
    }
    size_t size = (size_t)out->guide_count * out->layer_count * sizeof *out->points;
    void *fitted = size ? realloc(out->points, size) : NULL;
    if (fitted)
        out->points = fitted;
    return true;
}
