// Lays one strand over a wearer, in head space.
#ifndef GROOMD_PIPELINE_WEAR_DRAPE_H
#define GROOMD_PIPELINE_WEAR_DRAPE_H

#include "pipeline/wear/wearer.h"

struct drape_point {
    vec3s wanted;    // where it would be if there were no body
    float clearance; // how far it should stay from the body
    float arc;       // its distance from the root, along the strand
    vec3s draped;    // the result
};

// Goes from the root to the tip, keeping each segment's length. Where the strand lands squarely on
// a shoulder, it slides off to the front if `side` is 1, to the back if -1, and outward if 0.
void strand_drape(const struct wearer *wearer, struct drape_point *points, size_t count,
                  float side);

// Presses the draped points under the wearer's hat or hood, and `margin` further.
void strand_tuck(const struct wearer *wearer, struct drape_point *points, size_t count,
                 float margin);

#endif
