// Surface nets: a point in each cell that the surface crosses, and a quad around each crossed edge.
#include "pipeline/builtin/surface.h"

#include <stdlib.h>

// Only two slices along z are kept. Slice z is stored at index z & 1.
struct sweep {
    distance_field *field;
    const struct lattice *lattice;
    struct surface *surface;
    uint32_t point_room, face_room;
    float values[2][LATTICE_MAX_PLANES][LATTICE_MAX_PLANES];
    uint32_t cell_points[2][LATTICE_MAX_PLANES][LATTICE_MAX_PLANES];
};

static vec3s node_position(const struct lattice *lattice, uint32_t x, uint32_t y, uint32_t z)
{
    return xyz(lattice->planes[0][x], lattice->planes[1][y], lattice->planes[2][z]);
}

// Far from the surface only the field's sign matters. There the previous slice gives a bound with
// the right sign, which saves evaluating the field.
static void slice_sample(struct sweep *sweep, uint32_t z)
{
    const struct lattice *lattice = sweep->lattice;
    float step = z ? lattice->planes[2][z] - lattice->planes[2][z - 1] : 0;
    for (uint32_t y = 0; y < lattice->counts[1]; y++) {
        for (uint32_t x = 0; x < lattice->counts[0]; x++) {
            float before = sweep->values[~z & 1][y][x], bound = fabsf(before) - 1.5f * step;
            sweep->values[z & 1][y][x] = bound > 0.004f
                                             ? copysignf(bound, before)
                                             : sweep->field(node_position(lattice, x, y, z));
        }
    }
}

static bool room_make(struct sweep *sweep)
{
    struct surface *surface = sweep->surface;
    if (surface->point_count == sweep->point_room) {
        sweep->point_room = 2 * sweep->point_room + 4096;
        void *points = realloc(surface->points, sweep->point_room * sizeof *surface->points);
        if (!points)
            return false;
        surface->points = points;
    }
    if (surface->face_count + 6 > sweep->face_room) {
        sweep->face_room = 2 * sweep->face_room + 8192;
        void *faces = realloc(surface->faces, sweep->face_room * sizeof *surface->faces);
        if (!faces)
            return false;
        surface->faces = faces;
    }
    return true;
}

// The mean of the places where the surface crosses the cell's edges.
static vec3s cell_point(const float values[8], vec3s low, vec3s high)
{
    vec3s sum = {0};
    float count = 0;
    for (int corner = 0; corner < 8; corner++) {
        for (int axis = 0; axis < 3; axis++) {
            float a = values[corner], b = values[corner | 1 << axis];
            if ((a < 0) == (b < 0))
                continue;
            vec3s place = xyz((float)(corner & 1), (float)(corner >> 1 & 1), (float)(corner >> 2));
            place.raw[axis] = a / (a - b);
            sum = glms_vec3_add(sum, place);
            count++;
        }
    }
    return point_moved(low, glms_vec3_mul(glms_vec3_sub(high, low), sum), 1 / count);
}

// Joins the four cells around the edge that leaves this cell's lowest corner along `axis`.
static void quad_add(struct sweep *sweep, const uint32_t cell[3], int axis, bool forward)
{
    uint32_t quad[4];
    for (int i = 0; i < 4; i++) {
        uint32_t at[3] = {cell[0], cell[1], cell[2]};
        at[(axis + 1) % 3] -= i == 1 || i == 2;
        at[(axis + 2) % 3] -= i >= 2;
        quad[forward ? i : 3 - i] = sweep->cell_points[at[2] & 1][at[1]][at[0]];
    }
    for (int i = 0; i < 2; i++) {
        uint32_t *face = sweep->surface->faces[sweep->surface->face_count++];
        face[0] = quad[0];
        face[1] = quad[i + 1];
        face[2] = quad[i + 2];
    }
}

static bool cell_contour(struct sweep *sweep, uint32_t x, uint32_t y, uint32_t z)
{
    // No cell is this large, so the surface cannot cross this one.
    if (fabsf(sweep->values[z & 1][y][x]) > 0.012f)
        return true;
    float values[8];
    int inside = 0;
    for (uint32_t corner = 0; corner < 8; corner++) {
        values[corner] =
            sweep->values[(z + (corner >> 2)) & 1][y + (corner >> 1 & 1)][x + (corner & 1)];
        inside += values[corner] < 0;
    }
    if (inside == 0 || inside == 8)
        return true;
    if (!room_make(sweep))
        return false;
    struct surface *surface = sweep->surface;
    sweep->cell_points[z & 1][y][x] = surface->point_count;
    surface->points[surface->point_count++] =
        cell_point(values, node_position(sweep->lattice, x, y, z),
                   node_position(sweep->lattice, x + 1, y + 1, z + 1));
    for (int axis = 0; x && y && z && axis < 3; axis++)
        if ((values[0] < 0) != (values[1 << axis] < 0))
            quad_add(sweep, (uint32_t[]){x, y, z}, axis, values[0] < 0);
    return true;
}

bool surface_contour(distance_field *field, const struct lattice *lattice, struct surface *out)
{
    *out = (struct surface){0};
    struct sweep *sweep = calloc(1, sizeof *sweep);
    if (!sweep)
        return false;
    sweep->field = field;
    sweep->lattice = lattice;
    sweep->surface = out;
    bool ok = true;
    slice_sample(sweep, 0);
    for (uint32_t z = 0; ok && z + 1 < lattice->counts[2]; z++) {
        slice_sample(sweep, z + 1);
        for (uint32_t y = 0; ok && y + 1 < lattice->counts[1]; y++)
            for (uint32_t x = 0; ok && x + 1 < lattice->counts[0]; x++)
                ok = cell_contour(sweep, x, y, z);
    }
    free(sweep);
    return ok;
}

void surface_clear(struct surface *surface)
{
    free(surface->points);
    free(surface->faces);
    *surface = (struct surface){0};
}
