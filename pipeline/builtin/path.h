// A guide while it is being combed: a polyline from the root, with points at any spacing.
#ifndef GROOMD_PIPELINE_BUILTIN_PATH_H
#define GROOMD_PIPELINE_BUILTIN_PATH_H

#include "pipeline/builtin/shape.h"

enum { PATH_MAX_POINTS = 128 };

struct path {
    uint32_t count;
    vec3s points[PATH_MAX_POINTS];
    uint32_t gathered; // the index of the point at which tied hair leaves the scalp, or 0
    uint32_t held;     // the index of the last point that is held to the head, or 0
};

void path_add(struct path *path, vec3s p);

// The length between the points with these two indices.
float path_length(const struct path *path, uint32_t first, uint32_t last);

// Moves a point out until it is at least `clearance` above the field's surface.
vec3s point_lifted(vec3s p, distance_field *field, float clearance);

// Evens out bends, and lifts each point to at least its clearance above the field's surface.
void path_settle(struct path *path, distance_field *field, const float *clearances);

// Writes `layer_count` evenly spaced points, from the point `first` to the point `last`.
void path_resample(const struct path *path, uint32_t first, uint32_t last, uint32_t layer_count,
                   float (*layers)[3]);

#endif
