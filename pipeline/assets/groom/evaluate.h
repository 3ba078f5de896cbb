// A groom's styled strands, worked out on the host.
#ifndef GROOMD_PIPELINE_ASSETS_GROOM_EVALUATE_H
#define GROOMD_PIPELINE_ASSETS_GROOM_EVALUATE_H

#include "pipeline/assets/groom/groom.h"

struct evaluated_strand {
    uint32_t index;
    uint32_t point_count;
    const float (*points)[3]; // in groom space
    const float *widths;      // as multiples of the groom's strand width
    float weight;             // the strands that it stands for
};

struct groom_walk {
    const struct groom *groom;
    const struct style *style; // or NULL
    float fraction;            // of each bundle's strands
    void (*visit)(const struct evaluated_strand *strand, void *context);
    void *context;
};

// Visits strands at full detail, bundle by bundle. Returns false when out of memory.
bool groom_walk(const struct groom_walk *walk);

// `source` is what explicit strands were made from, and NULL for a hair mesh.
bool groom_export(const struct groom *groom, const struct strands *source,
                  const struct style *style, size_t max_points, struct strands *out,
                  struct failure *failure);

#endif
