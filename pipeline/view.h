// Cameras in scene space.
#ifndef GROOMD_PIPELINE_VIEW_H
#define GROOMD_PIPELINE_VIEW_H

#include "pipeline/placement.h"

// In pixels. The right and the bottom are excluded.
struct rect {
    int32_t left, top, right, bottom;
};

static inline uint32_t rect_width(struct rect rect)
{
    return rect.right > rect.left ? (uint32_t)(rect.right - rect.left) : 0;
}

static inline uint32_t rect_height(struct rect rect)
{
    return rect.bottom > rect.top ? (uint32_t)(rect.bottom - rect.top) : 0;
}

static inline uint32_t rect_area(struct rect rect)
{
    return rect_width(rect) * rect_height(rect);
}

// An empty result is all zeroes.
struct rect rect_intersect(struct rect a, struct rect b);
struct rect rect_unite(struct rect a, struct rect b);

struct view {
    vec3 eye, right, down, forward;
    float focal;     // in pixels
    float center[2]; // where `forward` points, in pixels
    uint32_t width, height;
};

// Fills one view for each of the scene's cameras.
bool views_place(struct view *views, const struct scene *scene, const struct placement *placement,
                 struct failure *failure);

// An object in a view. Its own point p is at pixel (x.p, y.p) / w.p, and w.p is its depth.
struct sighting {
    vec4 x, y, w;
    float near, far;
    struct rect rect; // empty if it cannot be seen
};

void view_sight(const struct view *view, const struct object *object, struct sighting *sighting);

#endif
