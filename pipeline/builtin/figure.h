// The mannequin, as distance fields in metres. It is symmetric in x, and the origin lies in the
// middle of the head at the height of the eyes.
#ifndef GROOMD_PIPELINE_BUILTIN_FIGURE_H
#define GROOMD_PIPELINE_BUILTIN_FIGURE_H

#include "pipeline/builtin/shape.h"

// The whole sculpture.
float figure_distance(vec3s p);

// The same without the ears. Hair grows on this surface.
float figure_skin_distance(vec3s p);

// The same without the face's features, and with a smooth pad over each ear. Long hair rests on it.
float figure_drape_distance(vec3s p);

// The paint at a point on the surface, and the plain skin under it, as sRGB in [0, 1].
vec3s figure_color(vec3s p);
extern const vec3s figure_skin_color;

#endif
