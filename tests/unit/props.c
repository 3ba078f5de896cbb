// The assets of studio.h.
#include "tests/unit/studio.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    ck_assert_ptr_nonnull(memory);
    return memory;
}

struct hair_mesh cap_source(uint32_t strands, uint32_t layers)
{
    enum { AROUND = 12, DOWN = 4 };
    struct hair_mesh mesh = {.guide_count = (AROUND + 1) * (DOWN + 1),
                             .layer_count = layers,
                             .bundle_count = AROUND * DOWN,
                             .strand_count = strands};
    mesh.points = allocate((size_t)mesh.guide_count * layers, sizeof *mesh.points);
    mesh.bundles = allocate(mesh.bundle_count, sizeof *mesh.bundles);
    for (uint32_t guide = 0; guide < mesh.guide_count; guide++) {
        uint32_t ring = guide / (AROUND + 1), step = guide % (AROUND + 1);
        double azimuth = 0.9 + (2 * M_PI - 1.8) * step / AROUND;
        for (uint32_t layer = 0; layer < layers; layer++) {
            // Along the ball as far as its equator, and then straight down.
            double along = (double)layer / (layers - 1), polar = 0.15 + 0.3 * ring + 1.6 * along;
            double radius = 0.09 + sqrt(along) * (0.004 + 0.003 * (DOWN - ring)),
                   level = fmin(polar, M_PI / 2);
            float *point = mesh.points[guide * layers + layer];
            point[0] = (float)(radius * sin(level) * sin(azimuth));
            point[1] = (float)(radius * (cos(level) - (polar - level)));
            point[2] = (float)(radius * sin(level) * cos(azimuth));
        }
        if (ring < DOWN && step < AROUND)
            memcpy(mesh.bundles[ring * AROUND + step],
                   (uint32_t[4]){guide, guide + 1, guide + AROUND + 2, guide + AROUND + 1},
                   sizeof *mesh.bundles);
    }
    return mesh;
}

struct asset *cap_create(uint32_t strands)
{
    struct failure failure;
    struct hair_mesh mesh = cap_source(strands, 8);
    struct groom_params params = {.metre = 1, .strand_width = 2.0f / (float)strands};
    return studio_keep(asset_from_hair_mesh(&mesh, &params, &failure), &failure);
}

// A grid of quads, whose vertices the caller places.
static struct triangles grid_source(uint32_t columns, uint32_t rows)
{
    struct triangles grid = {.vertex_count = (columns + 1) * (rows + 1),
                             .index_count = 6 * columns * rows,
                             .part_count = 1};
    grid.vertices = allocate(grid.vertex_count, sizeof *grid.vertices);
    grid.indices = allocate(grid.index_count, sizeof *grid.indices);
    grid.parts = allocate(1, sizeof *grid.parts);
    *grid.parts = (struct mesh_part){
        .index_count = grid.index_count, .base_color = {1, 1, 1, 1}, .texture = -1};
    for (uint32_t i = 0, quad = 0; i < grid.vertex_count; i++) {
        uint32_t column = i % (columns + 1), row = i / (columns + 1), below = i + columns + 1;
        grid.vertices[i] =
            (struct mesh_vertex){.uv = {(float)column / (float)columns, (float)row / (float)rows},
                                 .color = {255, 255, 255, 255}};
        if (column < columns && row < rows)
            memcpy(grid.indices + (size_t)6 * quad++,
                   (uint32_t[6]){i, below, i + 1, i + 1, below, below + 1}, sizeof(uint32_t[6]));
    }
    return grid;
}

struct asset *ball_create(float radius)
{
    struct failure failure;
    struct triangles ball = grid_source(64, 32);
    for (struct mesh_vertex *vertex = ball.vertices; vertex < ball.vertices + ball.vertex_count;
         vertex++) {
        float azimuth = 2 * (float)M_PI * vertex->uv[0], polar = (float)M_PI * vertex->uv[1];
        const float normal[3] = {sinf(polar) * sinf(azimuth), cosf(polar),
                                 sinf(polar) * cosf(azimuth)};
        for (int axis = 0; axis < 3; axis++) {
            vertex->normal[axis] = normal[axis];
            vertex->position[axis] = radius * normal[axis];
        }
    }
    return studio_keep(asset_from_triangles(&ball, &failure), &failure);
}

struct triangles square_source(float half_side)
{
    struct triangles square = grid_source(1, 1);
    for (struct mesh_vertex *vertex = square.vertices;
         vertex < square.vertices + square.vertex_count; vertex++) {
        vertex->position[0] = half_side * (2 * vertex->uv[0] - 1);
        vertex->position[1] = half_side * (1 - 2 * vertex->uv[1]);
        vertex->normal[2] = 1;
    }
    return square;
}

struct asset *square_create(float half_side)
{
    struct failure failure;
    struct triangles square = square_source(half_side);
    return studio_keep(asset_from_triangles(&square, &failure), &failure);
}

struct triangles ball_on_floor_source(float radius, float half_side)
{
    enum { SIDE = 32, HALF = (SIDE + 1) * (SIDE + 1) };
    struct triangles mesh = grid_source(SIDE, 2 * SIDE + 1);
    // The row of quads that would join the two halves is left out.
    memset(mesh.indices + (size_t)6 * SIDE * SIDE, 0, sizeof(uint32_t[6 * SIDE]));
    for (uint32_t i = 0; i < HALF; i++) {
        uint32_t row = i / (SIDE + 1);
        float u = mesh.vertices[i].uv[0], v = (float)row / SIDE;
        float azimuth = 2 * (float)M_PI * u, polar = (float)M_PI * v;
        const float normal[3] = {sinf(polar) * sinf(azimuth), cosf(polar),
                                 sinf(polar) * cosf(azimuth)};
        struct mesh_vertex *flat = &mesh.vertices[i], *round = flat + HALF;
        flat->position[0] = half_side * (2 * u - 1);
        flat->position[1] = half_side * (1 - 2 * v);
        flat->normal[2] = 1;
        for (int axis = 0; axis < 3; axis++) {
            round->normal[axis] = normal[axis];
            round->position[axis] = radius * (normal[axis] + (axis == 2 ? 1.0f : 0));
        }
    }
    return mesh;
}

void strands_add(struct strands *strands, const float (*points)[3], uint32_t count)
{
    uint32_t first = strands->count ? strands->offsets[strands->count] : 0;
    uint32_t *offsets = realloc(strands->offsets, (strands->count + 2) * sizeof *offsets);
    ck_assert_ptr_nonnull(offsets);
    strands->offsets = offsets;
    float(*all)[3] = realloc(strands->points, ((size_t)first + count) * sizeof *all);
    ck_assert_ptr_nonnull(all);
    strands->points = all;
    memcpy(all + first, points, count * sizeof *points);
    offsets[strands->count++] = first;
    offsets[strands->count] = first + count;
}

void strands_add_line(struct strands *strands, const float from[3], const float to[3],
                      uint32_t count)
{
    float(*points)[3] = allocate(count, sizeof *points);
    for (uint32_t i = 0; i < count; i++)
        for (int axis = 0; axis < 3; axis++)
            points[i][axis] = from[axis] + (to[axis] - from[axis]) * (float)i / (float)(count - 1);
    strands_add(strands, (const float(*)[3])points, count);
    free(points);
}

struct asset *strands_create(struct strands *strands, float width)
{
    struct failure failure;
    return studio_keep(asset_from_strands(strands,
                                          &(struct groom_params){.metre = 1, .strand_width = width},
                                          &failure),
                       &failure);
}

struct asset *curtain_create(uint32_t count, const float half[3], float width)
{
    struct strands strands = {0};
    unsigned short dice[3] = {1, 2, 3};
    for (uint32_t i = 0; i < count; i++) {
        float x = half[0] * (float)(2 * erand48(dice) - 1),
              z = half[2] * (float)(2 * erand48(dice) - 1);
        strands_add_line(&strands, (float[3]){x, half[1], z}, (float[3]){x, -half[1], z}, 3);
    }
    return strands_create(&strands, width);
}
