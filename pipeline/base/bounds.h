// Axis-aligned boxes.
#ifndef GROOMD_PIPELINE_BASE_BOUNDS_H
#define GROOMD_PIPELINE_BASE_BOUNDS_H

#include <math.h>
#include <stdbool.h>

struct bounds {
    float min[3], max[3];
};

#define BOUNDS_EMPTY                                                                               \
    ((struct bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

// A NaN becomes `low`.
static inline float clampf(float x, float low, float high)
{
    return x > low ? (x < high ? x : high) : low;
}

static inline void bounds_add(struct bounds *box, const float point[3])
{
    for (int axis = 0; axis < 3; axis++) {
        box->min[axis] = point[axis] < box->min[axis] ? point[axis] : box->min[axis];
        box->max[axis] = point[axis] > box->max[axis] ? point[axis] : box->max[axis];
    }
}

static inline bool bounds_touch(const struct bounds *a, const struct bounds *b)
{
    bool touch = true;
    for (int axis = 0; axis < 3; axis++)
        touch &= a->max[axis] >= b->min[axis] && a->min[axis] <= b->max[axis];
    return touch;
}

static inline float bounds_diagonal(const struct bounds *box)
{
    return hypotf(hypotf(box->max[0] - box->min[0], box->max[1] - box->min[1]),
                  box->max[2] - box->min[2]);
}

static inline int bounds_longest_axis(const struct bounds *box)
{
    int longest = 0;
    for (int axis = 1; axis < 3; axis++)
        if (box->max[axis] - box->min[axis] > box->max[longest] - box->min[longest])
            longest = axis;
    return longest;
}

static inline void bounds_center(const struct bounds *box, float center[3])
{
    for (int axis = 0; axis < 3; axis++)
        center[axis] = box->min[axis] / 2 + box->max[axis] / 2;
}

static inline void bounds_corner(const struct bounds *box, int index, float corner[3])
{
    for (int axis = 0; axis < 3; axis++)
        corner[axis] = (index >> axis) & 1 ? box->max[axis] : box->min[axis];
}

// Whether a point is finite, and small enough that sums of squares stay so.
static inline bool point_is_sane(const float point[3])
{
    return fabsf(point[0]) < 1e15f && fabsf(point[1]) < 1e15f && fabsf(point[2]) < 1e15f;
}

#endif
