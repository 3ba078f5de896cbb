#include "pipeline/wear/skull.h"

#include "pipeline/base/bounds.h"

enum { RING_RAYS = 16, DOME_RAYS = 96, SYMMETRY_COLUMNS = 72, SYMMETRY_ROWS = 7 };

float skull_ray(const struct skull *skull, vec3s origin, vec3s direction, float reach)
{
    const struct space *space = &skull->space;
    struct bvh_hit hit;
    return bvh_ray(skull->skin, space_leave(space, origin).raw,
                   space_direction_leave(space, direction).raw, reach * space->unit, &hit)
               ? hit.distance / space->unit
               : NAN;
}

static vec3s level_direction(float angle)
{
    return xyz(sinf(angle), 0, cosf(angle));
}

// The box of the level section through the inside at height `y`. Fails if it is mostly open.
static bool section_measure(const struct skull *skull, float y, struct bounds *box)
{
    int hits = 0;
    *box = BOUNDS_EMPTY;
    for (int i = 0; i < RING_RAYS; i++) {
        vec3s direction = level_direction(2 * GLM_PIf * (float)i / RING_RAYS);
        float distance = skull_ray(skull, xyz(0, y, 0), direction, 20);
        if (!isnan(distance)) {
            bounds_add(box, point_moved(xyz(0, y, 0), direction, distance).raw);
            hits++;
        }
    }
    return 4 * hits >= 3 * RING_RAYS;
}

// Measures at the forehead, above the ears and the eye sockets.
static bool skull_center(struct skull *skull)
{
    const float height = 0.25f, widening = 1 / sqrtf(1 - height * height);
    struct bounds box;
    if (!section_measure(skull, height, &box))
        return false;
    skull->half_width = widening * (box.max[0] - box.min[0]) / 2;
    skull->half_length = widening * (box.max[2] - box.min[2]) / 2;
    skull->space.origin = space_leave(
        &skull->space, xyz((box.min[0] + box.max[0]) / 2, 0, (box.min[2] + box.max[2]) / 2));
    return skull->half_width > 0 && skull->half_length > 0;
}

static void dome_compare(struct skull *skull)
{
    float sum = 0;
    for (uint32_t i = 0; i < DOME_RAYS; i++) {
        vec3s unit = sphere_direction(i, 2 * DOME_RAYS + DOME_RAYS / 2);
        vec3s expected = xyz(unit.x * skull->half_width, unit.y, unit.z * skull->half_length);
        float distance = skull_ray(skull, xyz(0, 0, 0), glms_vec3_normalize(expected), 3);
        float error = distance / glms_vec3_norm(expected) - 1;
        sum += fabsf(error) < 0.4f ? square(error) : square(0.4f);
    }
    skull->roughness = sqrtf(sum / DOME_RAYS);
}

void skull_turn(struct skull *skull, float yaw)
{
    struct space *space = &skull->space;
    *space =
        space_upright(space->origin, atan2f(space->axes[2].x, space->axes[2].z) + yaw, space->unit);
    skull_center(skull);
    dome_compare(skull);
}

// A dome's section is wider than it is deep, down to its equator. That holds at any scale.
bool skull_find(struct skull *skull, const struct bvh *skin, vec3s top, float *depth,
                float max_depth)
{
    bool was_wider = false;
    while (*depth < max_depth) {
        *skull = (struct skull){
            .skin = skin, .space = space_upright(xyz(top.x, top.y - *depth, top.z), 0, *depth)};
        *depth *= 1.2f;
        if (!skull_center(skull))
            continue;
        top = xyz(skull->space.origin.x, top.y, skull->space.origin.z);
        if (skull->half_width * skull->half_length > 1 || !was_wider) {
            was_wider = skull->half_width * skull->half_length > 1;
            continue;
        }
        for (int round = 0; round < 3; round++) {
            skull->space.unit *= sqrtf(skull->half_width * skull->half_length);
            skull->space.origin.y = top.y - skull->space.unit;
            if (!skull_center(skull))
                return false;
        }
        dome_compare(skull);
        return true;
    }
    return false;
}

float skull_symmetry_yaw(const struct skull *skull)
{
    float radii[SYMMETRY_ROWS][SYMMETRY_COLUMNS], errors[SYMMETRY_COLUMNS] = {0};
    const float step = 2 * GLM_PIf / SYMMETRY_COLUMNS, start = 1.8f;
    for (int row = 0; row < SYMMETRY_ROWS; row++) {
        for (int column = 0; column < SYMMETRY_COLUMNS; column++) {
            vec3s out = level_direction(step * (float)column);
            vec3s origin = point_moved(xyz(0, 0.3f - 0.25f * (float)row, 0), out, start);
            radii[row][column] = start - skull_ray(skull, origin, glms_vec3_negate(out), start);
        }
    }
    // The mirror that takes column c to column m - c stands at half the angle of column m.
    int best = 0;
    for (int mirror = 0; mirror < SYMMETRY_COLUMNS; mirror++) {
        for (int row = 0; row < SYMMETRY_ROWS; row++) {
            for (int column = 0; column < SYMMETRY_COLUMNS; column++) {
                int opposite = (mirror - column + SYMMETRY_COLUMNS) % SYMMETRY_COLUMNS;
                errors[mirror] += clampf(fabsf(radii[row][column] - radii[row][opposite]), 0, 0.2f);
            }
        }
        errors[mirror] /= SYMMETRY_ROWS * SYMMETRY_COLUMNS;
        best = errors[mirror] < errors[best] ? mirror : best;
    }
    // Nearly every file faces along an axis, so another angle must be clearly better.
    if (errors[best] > 0.7f * errors[0] - 0.01f)
        return 0;
    return remainderf(step * (float)best / 2, GLM_PIf);
}
