#include "pipeline/wear/islands.h"

#include <stdlib.h>
#include <string.h>

static uint32_t set_find(uint32_t *parents, uint32_t item)
{
    while (parents[item] != item)
        item = parents[item] = parents[parents[item]];
    return item;
}

static void sets_join(uint32_t *parents, uint32_t a, uint32_t b)
{
    a = set_find(parents, a);
    b = set_find(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
}

// Rounding forgives the last bits, in which separately skinned or quantized parts differ.
static uint64_t place_key(const float position[3], const struct bounds *box, float cells_per_unit)
{
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++)
        key = key << 21 |
              (uint64_t)clampf((position[axis] - box->min[axis]) * cells_per_unit + 0.5f, 0, 1e6f);
    return key;
}

static bool vertices_weld(const struct islands *islands, uint32_t *parents)
{
    const struct triangles *mesh = islands->mesh;
    int bits = 4;
    while ((1ull << bits) < 2ull * mesh->vertex_count)
        bits++;
    struct slot {
        uint64_t key; // plus 1, so that 0 is a free slot
        uint32_t vertex;
    } *slots = calloc((size_t)1 << bits, sizeof *slots);
    if (!slots)
        return false;
    float cells_per_unit = 1e5f / bounds_diagonal(&islands->box);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        uint64_t key = place_key(mesh->vertices[i].position, &islands->box, cells_per_unit) + 1;
        size_t at = key * 0x9e3779b97f4a7c15ull >> (64 - bits);
        // A file could make its places collide, so the search is bounded. That only misses a weld.
        for (int tries = 0; tries < 64 && slots[at].key && slots[at].key != key; tries++)
            at = (at + 1) & (((size_t)1 << bits) - 1);
        if (slots[at].key != key)
            slots[at] = (struct slot){key, i};
        parents[i] = slots[at].vertex;
    }
    free(slots);
    return true;
}

// Marks the triangles that take part with island 0, and measures them.
static void triangles_choose(struct islands *islands, const bool *left_out)
{
    const struct triangles *mesh = islands->mesh;
    memset(islands->of_triangle, 0xff, mesh->index_count / 3 * sizeof(uint32_t));
    for (uint32_t i = 0; i < mesh->part_count; i++) {
        const struct mesh_part *part = &mesh->parts[i];
        for (uint32_t k = 0; !(left_out && left_out[i]) && k < part->index_count; k++) {
            islands->of_triangle[(part->first_index + k) / 3] = 0;
            bounds_add(&islands->box,
                       mesh->vertices[mesh->indices[part->first_index + k]].position);
        }
    }
}

static bool islands_number(struct islands *islands, uint32_t *parents, uint32_t *numbers)
{
    const struct triangles *mesh = islands->mesh;
    uint32_t count = mesh->index_count / 3;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 1; islands->of_triangle[i] != NO_ISLAND && k < 3; k++)
            sets_join(parents, mesh->indices[3 * i], mesh->indices[3 * i + k]);
    for (size_t i = 0; i < count; i++) {
        if (islands->of_triangle[i] == NO_ISLAND)
            continue;
        uint32_t *number = &numbers[set_find(parents, mesh->indices[3 * i])];
        *number = *number ? *number : ++islands->count;
        islands->of_triangle[i] = *number - 1;
    }
    islands->boxes = calloc(islands->count + 1, sizeof *islands->boxes);
    if (!islands->boxes)
        return false;
    for (uint32_t i = 0; i < islands->count; i++)
        islands->boxes[i] = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t k = 0; islands->of_triangle[i] != NO_ISLAND && k < 3; k++)
            bounds_add(&islands->boxes[islands->of_triangle[i]], mesh_corner(mesh, i, k).raw);
    return true;
}

bool islands_find(struct islands *islands, const struct triangles *mesh, const bool *left_out)
{
    *islands = (struct islands){
        .mesh = mesh,
        .of_triangle = calloc(mesh->index_count / 3 + 1, sizeof(uint32_t)),
        .box = BOUNDS_EMPTY,
    };
    uint32_t *parents = calloc(2 * (size_t)mesh->vertex_count + 1, sizeof *parents);
    bool ok = parents && islands->of_triangle;
    if (ok)
        triangles_choose(islands, left_out);
    ok = ok && vertices_weld(islands, parents) &&
         islands_number(islands, parents, parents + mesh->vertex_count);
    free(parents);
    return ok;
}

void islands_clear(struct islands *islands)
{
    free(islands->of_triangle);
    free(islands->boxes);
    *islands = (struct islands){0};
}

struct bvh_triangle *islands_gather(const struct islands *islands, const bool *chosen,
                                    const struct space *space, const struct bounds *box,
                                    uint32_t *count)
{
    uint32_t total = islands->mesh->index_count / 3;
    struct bvh_triangle *triangles = malloc((total + 1) * sizeof *triangles);
    *count = 0;
    for (uint32_t i = 0; triangles && i < total; i++) {
        uint32_t island = islands->of_triangle[i];
        if (island == NO_ISLAND || (chosen && !chosen[island]))
            continue;
        struct bvh_triangle *triangle = &triangles[*count];
        struct bounds own = BOUNDS_EMPTY;
        triangle->id = i;
        for (uint32_t k = 0; k < 3; k++) {
            vector_store(space_enter(space, mesh_corner(islands->mesh, i, k)),
                         triangle->corners[k]);
            bounds_add(&own, triangle->corners[k]);
        }
        *count += bounds_touch(&own, box) && point_is_sane(own.min) && point_is_sane(own.max);
    }
    struct bvh_triangle *trimmed =
        triangles ? realloc(triangles, (*count + 1) * sizeof *triangles) : NULL;
    return trimmed ? trimmed : triangles;
}

bool islands_build_tree(const struct islands *islands, const bool *chosen,
                        const struct space *space, const struct bounds *box, struct bvh *tree)
{
    uint32_t count;
    struct bvh_triangle *triangles = islands_gather(islands, chosen, space, box, &count);
    *tree = (struct bvh){0};
    return triangles && bvh_build(tree, triangles, count);
}
