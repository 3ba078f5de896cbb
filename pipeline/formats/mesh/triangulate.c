#include "pipeline/formats/mesh/triangulate.h"

#include <math.h>

// The corners that are left, laid flat so that they run counter-clockwise.
struct outline {
    double points[POLYGON_MAX_CORNERS][2];
    uint16_t next[POLYGON_MAX_CORNERS];
    uint64_t tests;
};

// Drops the axis along which Newell's normal is longest.
static void outline_flatten(struct outline *outline, const struct mesh_vertex *corners,
                            uint32_t count)
{
    double normal[3] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const float *p = corners[i].position;
        const float *q = corners[(i + 1) % count].position;
        for (int c = 0; c < 3; c++)
            normal[c] += ((double)p[(c + 1) % 3] - q[(c + 1) % 3]) *
                         ((double)p[(c + 2) % 3] + q[(c + 2) % 3]);
    }
    int axis = fabs(normal[0]) > fabs(normal[1]) ? 0 : 1;
    axis = fabs(normal[2]) > fabs(normal[axis]) ? 2 : axis;
    for (uint32_t i = 0; i < count; i++) {
        outline->points[i][0] = corners[i].position[(axis + 1) % 3];
        outline->points[i][1] = corners[i].position[(axis + 2) % 3] * (normal[axis] < 0 ? -1.0 : 1);
        outline->next[i] = (uint16_t)((i + 1) % count);
    }
    outline->tests = 0;
}

// Positive if the way from a through b to c turns left.
static double turn_measure(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

static bool points_equal(const double *a, const double *b)
{
    return a[0] == b[0] && a[1] == b[1];
}

// Whether the corner after `before` is convex, and its triangle holds no other corner.
static bool is_ear(struct outline *outline, uint32_t before)
{
    uint32_t tip = outline->next[before];
    uint32_t after = outline->next[tip];
    const double *a = outline->points[before];
    const double *b = outline->points[tip];
    const double *c = outline->points[after];
    outline->tests++;
    if (turn_measure(a, b, c) <= 0)
        return false;
    for (uint32_t i = outline->next[after]; i != before; i = outline->next[i]) {
        const double *p = outline->points[i];
        outline->tests++;
        // An outline that is bridged to a hole passes twice through the bridge's ends.
        if (turn_measure(a, b, p) >= 0 && turn_measure(b, c, p) >= 0 &&
            turn_measure(c, a, p) >= 0 && !points_equal(p, a) && !points_equal(p, b) &&
            !points_equal(p, c))
            return false;
    }
    return true;
}

uint64_t polygon_triangulate(const struct mesh_vertex *corners, uint32_t count, uint32_t first,
                             uint32_t *indices)
{
    struct outline outline;
    outline_flatten(&outline, corners, count);
    uint64_t patience = 8 * (uint64_t)count * count;
    uint32_t before = 0;
    for (uint32_t left = count; left >= 3; left--) {
        // If there is no ear, or the search has taken too long, any corner is clipped.
        for (uint32_t tries = 0;
             left > 3 && tries < left && outline.tests < patience && !is_ear(&outline, before);
             tries++)
            before = outline.next[before];
        uint32_t tip = outline.next[before];
        *indices++ = first + before;
        *indices++ = first + tip;
        *indices++ = first + outline.next[tip];
        outline.next[before] = outline.next[tip];
    }
    return outline.tests;
}
