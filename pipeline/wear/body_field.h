// The signed distance to a body and its clothes, on a grid, for hair to rest on. Lengths are
// metres, and +Y is up.
//
// Real avatars are open sheets, so no winding tells their inside. A place counts as outside if it
// can be seen along at least two of eight level directions. That also fills the cup of a collar and
// the gap behind an ear, which hair should fall over and not into.
#ifndef GROOMD_PIPELINE_WEAR_BODY_FIELD_H
#define GROOMD_PIPELINE_WEAR_BODY_FIELD_H

#include "pipeline/authoring/bvh.h"
#include "pipeline/base/bounds.h"
#include "pipeline/base/vector.h"

#define BODY_FIELD_FAR 0.1f // no distance is greater

struct body_field {
    vec3s corner;
    float spacing;
    int size[3];
    float *distances; // x runs fastest
};

// Covers the part of `box` that is near the triangles. Returns false when out of memory. The field
// may be cleared whatever the result.
bool body_field_build(struct body_field *field, const struct bvh_triangle *triangles,
                      uint32_t count, const struct bounds *box, float spacing);
void body_field_clear(struct body_field *field);
size_t body_field_bytes(const struct body_field *field);

// Negative inside, and BODY_FIELD_FAR beyond the grid. `gradient` may be NULL; it points outward,
// and its length is about 1 or less.
float body_field_at(const struct body_field *field, vec3s point, vec3s *gradient);

#endif
