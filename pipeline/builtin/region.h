// The areas of the mannequin's skin on which hair grows, each divided into a grid of roots.
#ifndef GROOMD_PIPELINE_BUILTIN_REGION_H
#define GROOMD_PIPELINE_BUILTIN_REGION_H

#include "pipeline/builtin/shape.h"

#include <stdbool.h>

// The skin between two curves, as seen from a point inside the head. Each curve starts at x = 0
// and is mirrored.
struct region {
    vec3s viewpoint;
    const vec3s *inner, *outer;
    uint32_t inner_count, outer_count;
    uint32_t columns, rows;
    bool closed;                  // a ring around the inner curve, with a seam for the parting
    float inner_fade, outer_fade; // how far from each edge hair reaches its full density
    float inner_shift;            // moves the inner curve toward +X, after mirroring
};

enum { COARSE_SCALP_COLUMNS = 48, COARSE_SCALP_ROWS = 12 };

extern const struct region region_scalp;
// The same scalp with half the roots, for styles whose guides need many layers.
extern const struct region region_coarse_scalp;
// The same scalp with its crown to one side, so that a side parting runs straight back.
extern const struct region region_parted_scalp;
extern const struct region region_jaw, region_upper_lip, region_brows;

struct root {
    vec3s position, normal;
    uint32_t column, row;
    float across; // from 0 to 1; on the scalp, from the parting round by +X and back to it
    float along;  // from the inner curve (the crown) at 0 to the outer (the hairline) at 1
    float margin; // the distance to the outer curve
    float density;
};

// `parting` moves a closed region's seam by that many columns toward +X.
struct root region_root(const struct region *region, int parting, uint32_t column, uint32_t row);

#endif
