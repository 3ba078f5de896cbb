// Cameras in scene space.
#ifndef GROOMD_PIPELINE_FRAME_VIEW_H
#define GROOMD_PIPELINE_FRAME_VIEW_H

#include "pipeline/base/rect.h"
#include "pipeline/frame/instances.h"

struct view {
    vec3 eye, right, down, forward;
    float focal;     // in pixels
    float center[2]; // where `forward` points, in pixels
    uint32_t width, height;
};

// Fills one view for each of the scene's cameras.
bool views_place(struct view *views, const struct scene *scene, const struct instances *instances,
                 struct failure *failure);

// An object in a view. Its own point p is at pixel (x.p, y.p) / w.p, and w.p is its depth.
struct projection {
    vec4 x, y, w;
    float near, far;
    struct rect rect; // empty if it cannot be seen
};

void view_project(const struct view *view, const struct instance *instance,
                  struct projection *projection);

#endif
