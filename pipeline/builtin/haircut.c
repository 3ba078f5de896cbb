#include "pipeline/builtin/haircut.h"

#include <stdlib.h>
#include <string.h>

void path_add(struct path *path, vec3s p)
{
    if (path->count < PATH_MAX_POINTS)
        path->points[path->count++] = p;
}

float path_length(const struct path *path)
{
    float length = 0;
    for (uint32_t i = 1; i < path->count; i++)
        length += glms_vec3_distance(path->points[i - 1], path->points[i]);
    return length;
}

void path_settle(struct path *path, distance_field *field, const float *clearances)
{
    vec3s *points = path->points;
    for (int round = 0; round < 3; round++) {
        for (uint32_t i = 1; i < path->count; i++) {
            if (i + 1 < path->count) {
                vec3s middle = glms_vec3_center(points[i - 1], points[i + 1]);
                points[i] = glms_vec3_center(points[i], middle);
            }
            float depth = clearances[i] - field(points[i]);
            if (depth > 0) {
                vec3s normal = glms_vec3_normalize(field_gradient(field, points[i], 0.002f));
                points[i] = point_moved(points[i], normal, depth);
            }
        }
    }
}

static void path_resample(const struct path *path, uint32_t layer_count, float (*layers)[3])
{
    float spacing = path_length(path) / (float)(layer_count - 1), passed = 0;
    uint32_t i = 1;
    for (uint32_t layer = 0; layer < layer_count; layer++) {
        float wanted = spacing * (float)layer;
        float step = glms_vec3_distance(path->points[i - 1], path->points[i]);
        while (passed + step < wanted && i + 1 < path->count) {
            passed += step;
            i++;
            step = glms_vec3_distance(path->points[i - 1], path->points[i]);
        }
        float t = (wanted - passed) / glm_max(step, 1e-9f);
        vec3s p = glms_vec3_lerp(path->points[i - 1], path->points[i], t);
        memcpy(layers[layer], p.raw, sizeof layers[layer]);
    }
}

struct follicle {
    struct root root;
    uint32_t guides[PATCH_MAX_SECTIONS]; // the index plus 1, or 0 until it is combed
};

static uint32_t guide_get(const struct patch *patch, struct follicle *follicle, uint32_t section,
                          struct hair_mesh *mesh)
{
    if (!follicle->guides[section]) {
        struct root root = follicle->root;
        struct path path = {1, {root.position}};
        patch->comb(patch->params, &root, section, &path);
        uint32_t guide = mesh->guide_count++;
        path_resample(&path, mesh->layer_count, &mesh->points[(size_t)guide * mesh->layer_count]);
        mesh->densities[guide] = root.density;
        follicle->guides[section] = guide + 1;
    }
    return follicle->guides[section] - 1;
}

static bool patch_grow(const struct patch *patch, struct hair_mesh *mesh)
{
    const struct region *region = patch->region;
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
            uint32_t section = patch->section ? patch->section(patch->params, &middle) : 0;
            for (int i = 0; i < 4; i++)
                mesh->bundles[mesh->bundle_count][i] = guide_get(patch, corners[i], section, mesh);
            mesh->bundle_count++;
        }
    }
    free(follicles);
    return true;
}

bool haircut_grow(const struct haircut *haircut, struct hair_mesh *out, struct failure *failure)
{
    size_t patch_count = 1;
    while (patch_count < HAIRCUT_MAX_PATCHES && haircut->patches[patch_count].region)
        patch_count++;
    size_t bundles = 0;
    for (size_t i = 0; i < patch_count; i++)
        bundles += (size_t)haircut->patches[i].region->columns * haircut->patches[i].region->rows;

    // There is room for four guides a bundle, until it is known how many are shared.
    *out = (struct hair_mesh){
        .layer_count = haircut->layer_count,
        .strand_count = haircut->strand_count,
        .points = calloc(4 * bundles * haircut->layer_count, sizeof *out->points),
        .densities = calloc(4 * bundles, sizeof *out->densities),
        .bundles = calloc(bundles, sizeof *out->bundles),
    };
    bool ok = out->points && out->densities && out->bundles;
    for (size_t i = 0; ok && i < patch_count; i++)
        ok = patch_grow(&haircut->patches[i], out);
    if (!ok) {
        hair_mesh_clear(out);
        return fail_no_memory(failure);
    }
    void *fitted =
        realloc(out->points, (size_t)out->guide_count * out->layer_count * sizeof *out->points);
    if (fitted)
        out->points = fitted;
    return true;
}
