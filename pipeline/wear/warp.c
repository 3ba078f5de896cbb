#include "pipeline/wear/warp.h"

#include "pipeline/wear/least_squares.h"

enum { LANES = 8 };
static const float landmark_reach = 0.12f, max_residual = 0.06f, pair_radius = 0.012f;
// The residuals have faded to half at about this distance from the nearest pairs.
static const float residual_reach = 0.2f;

static float landmark_kernel(const struct warp *warp, int landmark, vec3s point)
{
    return expf(-glms_vec3_distance(point, warp->from->landmarks[landmark]) / landmark_reach);
}

static void landmarks_match(struct warp *warp)
{
    for (int axis = 0; axis < 3; axis++) {
        struct least_squares system = {.count = LANDMARK_COUNT};
        float row[LANDMARK_COUNT], weights[LANDMARK_COUNT] = {0};
        for (int i = 0; i < LANDMARK_COUNT; i++) {
            vec3s from = warp->from->landmarks[i];
            for (int k = 0; k < LANDMARK_COUNT; k++)
                row[k] = landmark_kernel(warp, k, from);
            least_squares_add(&system, row, warp->to->landmarks[i].raw[axis] - from.raw[axis], 1);
        }
        // Landmarks that coincide leave the weights at zero, and the skin does all the work.
        least_squares_solve(&system, weights);
        for (int i = 0; i < LANDMARK_COUNT; i++)
            warp->landmark_weights[i].raw[axis] = weights[i];
    }
}

static vec3s landmarks_apply(const struct warp *warp, vec3s point)
{
    vec3s moved = point;
    for (int i = 0; i < LANDMARK_COUNT; i++)
        moved = point_moved(moved, warp->landmark_weights[i], landmark_kernel(warp, i, point));
    return moved;
}

static void pair_add(struct warp *warp, vec3s place, vec3s residual)
{
    for (int axis = 0; axis < 3; axis++) {
        warp->places[axis][warp->pair_count] = place.raw[axis];
        warp->residuals[axis][warp->pair_count] = residual.raw[axis];
    }
    warp->pair_count++;
}

// Behind the face a ray from the middle finds the skull, where the closest point might be on an
// ear. On the face it would find the eyes' sockets and the inside of the mouth.
static void skin_match(struct warp *warp, vec3s place)
{
    vec3s guess = landmarks_apply(warp, place), way = glms_vec3_normalize(guess), found;
    struct bvh_hit hit;
    if ((direction_is_scalp(way) || (way.z < 0.2f && way.y > -0.5f)) &&
        wearer_find_scalp(warp->to, way, &found) && glms_vec3_distance(found, guess) < max_residual)
        pair_add(warp, place, glms_vec3_sub(found, guess));
    else if (bvh_closest(&warp->to->skin, guess.raw, max_residual / 2, &hit))
        pair_add(warp, place, glms_vec3_sub(vector_of(hit.point), guess));
}

// The z at which a line along z meets the body, coming from the front (1) or the back (-1).
static float chest_find(const struct wearer *wearer, float x, float y, float side)
{
    for (int step = 0; step < 100; step++) {
        float z = side * (0.22f - 0.004f * (float)step);
        if (body_field_at(&wearer->body, xyz(x, y, z), NULL) < 0)
            return z;
    }
    return NAN;
}

// Long hair keeps to its side of the shoulders, however far forward the other head is carried.
static void chest_match(struct warp *warp)
{
    for (int k = 0; k < 8; k++) {
        float x = k & 1 ? 0.07f : -0.07f, y = k & 2 ? -0.25f : -0.33f, side = k & 4 ? 1 : -1;
        vec3s place = xyz(x, y, chest_find(warp->from, x, y, side));
        float shift = chest_find(warp->to, x, y, side) - landmarks_apply(warp, place).z;
        if (fabsf(shift) < 0.1f)
            pair_add(warp, place, xyz(0, 0, shift));
    }
}

bool warp_init(struct warp *warp, const struct wearer *from, const struct wearer *to,
               const vec3s *skin, int count)
{
    *warp = (struct warp){.from = from, .to = to, .lattice = lattice_create()};
    landmarks_match(warp);
    for (int i = 0; i < count; i++)
        skin_match(warp, skin[i]);
    chest_match(warp);
    while (warp->pair_count % LANES)
        pair_add(warp, xyz(100, 100, 100), xyz(0, 0, 0));
    return warp->lattice;
}

void warp_clear(struct warp *warp)
{
    free(warp->lattice);
    warp->lattice = NULL;
}

// Shepard's interpolation. Its weights fall with the sixth power of the distance, so that a few
// near pairs outweigh a whole scalp further off.
static vec3s residual_at(const struct warp *warp, vec3s point)
{
    float sums[4][LANES] = {0};
    for (int first = 0; first < warp->pair_count; first += LANES) {
        for (int k = 0; k < LANES; k++) {
            int i = first + k;
            float squared = square(warp->places[0][i] - point.x) +
                            square(warp->places[1][i] - point.y) +
                            square(warp->places[2][i] - point.z) + square(pair_radius);
            float near = square(residual_reach) / squared, weight = near * near * near;
            sums[0][k] += weight * warp->residuals[0][i];
            sums[1][k] += weight * warp->residuals[1][i];
            sums[2][k] += weight * warp->residuals[2][i];
            sums[3][k] += weight;
        }
    }
    vec3s sum = {0};
    float weight = 1;
    for (int k = 0; k < LANES; k++) {
        sum = glms_vec3_add(sum, xyz(sums[0][k], sums[1][k], sums[2][k]));
        weight += sums[3][k];
    }
    return glms_vec3_scale(sum, 1 / weight);
}

vec3s warp_apply(struct warp *warp, vec3s point)
{
    struct lattice_cell cell = lattice_cell_at(warp->lattice, point);
    for (int k = 0; k < 8; k++) {
        struct lattice_node *node = cell.nodes[k];
        if (node->weight == 0) {
            vec3s at = glms_vec3_add(cell.corner, lattice_offset(k));
            vec3s moved = glms_vec3_add(landmarks_apply(warp, at), residual_at(warp, at));
            *node = (struct lattice_node){glms_vec3_sub(moved, at), 1};
        }
        point = point_moved(point, node->value, cell.shares[k]);
    }
    return point;
}
