// Closed triangle meshes: made from a distance field, then thinned out.
#ifndef GROOMD_PIPELINE_BUILTIN_SURFACE_H
#define GROOMD_PIPELINE_BUILTIN_SURFACE_H

#include "pipeline/builtin/shape.h"

#include <stdbool.h>

struct surface {
    uint32_t point_count, face_count;
    vec3s *points;
    uint32_t (*faces)[3]; // counter-clockwise from outside
};

enum { LATTICE_MAX_PLANES = 320 };

// The planes at which a field is sampled, rising along each axis. They must enclose the solid.
struct lattice {
    uint32_t counts[3];
    float planes[3][LATTICE_MAX_PLANES];
};

// These two return false if memory runs out. The caller clears the surface in either case.
bool surface_contour(distance_field *field, const struct lattice *lattice, struct surface *out);

// Collapses edges until about `face_count` are left, keeping more where `importance` is high.
bool surface_simplify(struct surface *surface, uint32_t face_count, float (*importance)(vec3s p));

void surface_clear(struct surface *surface);

#endif
