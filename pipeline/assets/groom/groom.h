// A groom in the form that the strand stage reads: bundles, with either guides or explicit points.
#ifndef GROOMD_PIPELINE_ASSETS_GROOM_GROOM_H
#define GROOMD_PIPELINE_ASSETS_GROOM_GROOM_H

#include "pipeline/assets/local_space.h"
#include "shaders/interface.h"

enum { UV_CELLS = 64 }; // along each of u and v

struct groom {
    struct shape shape; // its unit is a metre
    float strand_width; // in metres
    uint32_t strand_count, bundle_count;
    bundle_record *bundles;

    uint32_t layer_count, guide_count; // 0 for explicit strands
    guide_point *guides;

    strand_record *strands;
    uint32_t *source_strands; // where each strand is in the source
    uint64_t *points;
    uint32_t point_count;
    uint8_t (*colors)[4]; // the file's, by w, v and u, or NULL
};

// Both expect a zeroed groom and leave it for groom_clear even when they fail.
bool groom_from_hair_mesh(struct groom *groom, const struct hair_mesh *source,
                          const struct groom_params *params, struct failure *failure);
bool groom_from_strands(struct groom *groom, const struct strands *source,
                        const struct groom_params *params, struct failure *failure);
void groom_clear(struct groom *groom);

// Sets the groom's space and strand width, once its strand count is known.
bool groom_choose_scale(struct groom *groom, const struct bounds *roots, const struct bounds *all,
                        const struct groom_params *params, struct failure *failure);

// Grows a bundle's box, and its measures of length and curvature, to hold one more polyline.
// Returns the polyline's length.
float bundle_measure(bundle_record *bundle, struct bounds *box, const struct shape *shape,
                     const float (*source)[3], uint32_t count);
void bundle_set_box(bundle_record *bundle, const struct bounds *box, struct shape *shape);

// Fills the shape's sky volume and outline.
bool groom_bake(struct groom *groom, const struct style *style, struct failure *failure);

#endif
