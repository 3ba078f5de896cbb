// The room that a hat or a hood leaves for hair: how far it is from the middle of the head in each
// direction, in head space.
#ifndef GROOMD_PIPELINE_WEAR_HEADWEAR_H
#define GROOMD_PIPELINE_WEAR_HEADWEAR_H

#include "pipeline/authoring/bvh.h"
#include "pipeline/base/vector.h"

struct headwear {
    float *distances; // by latitude and longitude; NULL for a bare head
};

// Returns false when out of memory. `headwear` may be cleared whatever the result.
bool headwear_measure(struct headwear *headwear, const struct bvh *triangles);
void headwear_clear(struct headwear *headwear);
size_t headwear_bytes(const struct headwear *headwear);

// The distance in the direction of `point`, or INFINITY where nothing covers the head.
float headwear_distance(const struct headwear *headwear, vec3s point);

#endif
