#include "tests/unit/solid.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>

enum { CELLS = 400 };

struct solid {
    const struct triangles *mesh;
    struct cell {
        uint32_t count;
        uint32_t *first_indices; // of the triangles that may cover it, seen along z
    } cells[CELLS][CELLS];
};

static int cell_of(float coordinate)
{
    return (int)fminf(fmaxf((coordinate + 0.5f) * CELLS, 0), CELLS - 1);
}

static const float *corner_of(const struct triangles *mesh, uint32_t index)
{
    return mesh->vertices[mesh->indices[index]].position;
}

struct solid *solid_create(const struct triangles *mesh)
{
    struct solid *solid = calloc(1, sizeof *solid);
    ck_assert_ptr_nonnull(solid);
    solid->mesh = mesh;
    for (uint32_t i = 0; i < mesh->index_count; i += 3) {
        const float *a = corner_of(mesh, i), *b = corner_of(mesh, i + 1),
                    *c = corner_of(mesh, i + 2);
        int low[2], high[2];
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = cell_of(fminf(a[axis], fminf(b[axis], c[axis])));
            high[axis] = cell_of(fmaxf(a[axis], fmaxf(b[axis], c[axis])));
        }
        for (int y = low[1]; y <= high[1]; y++) {
            for (int x = low[0]; x <= high[0]; x++) {
                struct cell *cell = &solid->cells[y][x];
                uint32_t *grown = realloc(cell->first_indices, (cell->count + 1) * sizeof *grown);
                if (!grown)
                    abort();
                grown[cell->count++] = i;
                cell->first_indices = grown;
            }
        }
    }
    return solid;
}

void solid_destroy(struct solid *solid)
{
    for (int y = 0; y < CELLS; y++)
        for (int x = 0; x < CELLS; x++)
            free(solid->cells[y][x].first_indices);
    free(solid);
}

bool solid_contains(const struct solid *solid, const float point[3])
{
    const struct cell *cell = &solid->cells[cell_of(point[1])][cell_of(point[0])];
    bool inside = false;
    for (uint32_t i = 0; i < cell->count; i++) {
        double ahead = 0;
        int turns = 0;
        for (uint32_t k = 0, first = cell->first_indices[i]; k < 3; k++) {
            const float *a = corner_of(solid->mesh, first + (k + 1) % 3),
                        *b = corner_of(solid->mesh, first + (k + 2) % 3);
            double area = ((double)a[0] - point[0]) * ((double)b[1] - point[1]) -
                          ((double)b[0] - point[0]) * ((double)a[1] - point[1]);
            turns += area > 0 ? 1 : -1;
            ahead += fabs(area) * (corner_of(solid->mesh, first + k)[2] - point[2]);
        }
        inside ^= abs(turns) == 3 && ahead > 0;
    }
    return inside;
}

int solid_enclosure(const struct solid *solid, const float point[3], float reach)
{
    int count = 0;
    for (int i = 0; i < 6; i++) {
        float moved[] = {point[0], point[1], point[2]};
        moved[i / 2] += i % 2 ? reach : -reach;
        count += solid_contains(solid, moved);
    }
    return count;
}
