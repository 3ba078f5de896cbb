// Tells inside from outside of a closed mesh, by counting the triangles that a ray crosses.
#ifndef GROOMD_TESTS_UNIT_SOLID_H
#define GROOMD_TESTS_UNIT_SOLID_H

#include "pipeline/api/source.h"

struct solid;

// Borrows the mesh, which must lie within half a metre of the z axis.
struct solid *solid_create(const struct triangles *mesh);
void solid_destroy(struct solid *solid);

bool solid_contains(const struct solid *solid, const float point[3]);

// How many of the six points `reach` away along the axes are inside: 6 is buried, 0 is clear.
int solid_enclosure(const struct solid *solid, const float point[3], float reach);

#endif
