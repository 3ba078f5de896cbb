// How finely a groom's shadow maps are drawn.
#ifndef GROOMD_PIPELINE_FRAME_SHADOW_DETAIL_H
#define GROOMD_PIPELINE_FRAME_SHADOW_DETAIL_H

#include "pipeline/frame/view.h"

struct shadow_detail {
    uint32_t side;  // in texels
    float fraction; // of the strands, which are widened to make up for the others
};

#define SHADOW_DETAIL_FULL ((struct shadow_detail){OPACITY_FULL_SIDE, 1})

#define OPACITY_TEXEL_BYTES 16

// The largest side that each of a frame's maps may have, if there are `count` of them.
uint32_t shadow_side_limit(size_t count);

// `views` are the scene's, and `largest_side` is a power of two. The detail changes in few and
// large steps, so that a camera that moves seldom needs new maps.
struct shadow_detail shadow_detail_of(const struct scene *scene, const struct instance *groom,
                                      const struct view *views, uint32_t largest_side);

#endif
