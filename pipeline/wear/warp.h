// A smooth map from one head's space to another's. It matches the landmarks, then the skin under a
// groom's roots and the front and back of the chest, and fades to no change far from all of them.
#ifndef GROOMD_PIPELINE_WEAR_WARP_H
#define GROOMD_PIPELINE_WEAR_WARP_H

#include "pipeline/wear/lattice.h"
#include "pipeline/wear/wearer.h"

enum { WARP_SKIN_POINTS = 192, WARP_MAX_PAIRS = WARP_SKIN_POINTS + 16 };

struct warp {
    const struct wearer *from, *to;
    vec3s landmark_weights[LANDMARK_COUNT];
    // Places on the first head, and what the landmarks leave of their way to the second.
    int pair_count;
    float places[3][WARP_MAX_PAIRS], residuals[3][WARP_MAX_PAIRS];
    struct lattice_node *lattice; // filled as it is needed
};

// `skin` has up to WARP_SKIN_POINTS points on the first head. Returns false when out of memory. The
// warp may be cleared whatever the result.
bool warp_init(struct warp *warp, const struct wearer *from, const struct wearer *to,
               const vec3s *skin, int count);
void warp_clear(struct warp *warp);

vec3s warp_apply(struct warp *warp, vec3s point);

#endif
