// Turns a style into what the strand stage reads, and says how far it reaches.
#ifndef GROOMD_PIPELINE_ASSETS_GROOM_STYLING_H
#define GROOMD_PIPELINE_ASSETS_GROOM_STYLING_H

#include "pipeline/assets/groom/groom.h"

// `style` may be NULL.
style_params styling_prepare(const struct groom *groom, const struct style *style);

// `direction` is a unit vector in groom space, `speed` metres a second and `time` seconds.
void styling_add_wind(style_params *style, const float direction[3], float speed, double time);

// The segments that a strand has at full detail, or 0 if it is a file's own, untouched.
uint32_t styling_full_segments(const struct groom *groom, const style_params *style);

// How far the styling can take a strand from its bundle's box.
float styling_reach(const style_params *style, const bundle_record *bundle);

#endif
