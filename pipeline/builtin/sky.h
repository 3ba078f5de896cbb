// The built-in environments.
#ifndef GROOMD_PIPELINE_BUILTIN_SKY_H
#define GROOMD_PIPELINE_BUILTIN_SKY_H

#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"

struct sky;

extern const struct sky sky_studio, sky_daylight, sky_sunset;

// The map's mean luminance over the sphere is 1.
bool sky_generate(const struct sky *sky, struct radiance_map *out, struct failure *failure);

#endif
