// The parts of scene_cost, by which a frame is cut into slices. Each is in seconds of two processor
// cores with the native rasterizer.
#ifndef GROOMD_PIPELINE_FRAME_COST_ESTIMATE_H
#define GROOMD_PIPELINE_FRAME_COST_ESTIMATE_H

#include "pipeline/frame/shadow_detail.h"

// Of evaluating one point of a strand, and setting up the segment that ends there.
#define SEGMENT_COST 1.2e-8
// Of a pass that does little more than read and write a pixel.
#define PIXEL_COST 1e-8

// Of drawing the part of a groom's strands that falls in `region` of a view.
double strands_cost(const struct scene *scene, const struct instance *groom,
                    const struct view *view, struct rect region);
// Of building one of a groom's or a mesh's shadow maps.
double shadow_map_cost(const struct instance *instance, struct shadow_detail detail);
// Of transforming and setting up a mesh's triangles once.
double triangles_cost(const struct instance *mesh);
// How many see-through surfaces are shaded in an average pixel of an instance's rectangle.
double blended_layers(const struct instance *instance);

// Each is for one pixel of an instance's rectangle. `shadow_maps` is how many fall on it.
double shading_cost(const struct scene *scene, bool is_hair, double shadow_maps);
double filter_cost(const struct scene *scene);

#endif
