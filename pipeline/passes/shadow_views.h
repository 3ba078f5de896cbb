// Shadow maps. Each object has its own for each light, fitted to it alone, so that it stays sharp
// in a large scene and stays valid when other things move.
#ifndef GROOMD_PIPELINE_PASSES_SHADOW_VIEWS_H
#define GROOMD_PIPELINE_PASSES_SHADOW_VIEWS_H

#include "pipeline/passes/context.h"

// From the object's own space. A point p is at (x.p, y.p) / w.p within [-1, 1].
struct light_view {
    vec4 x, y, w, depth;
    float half_side; // of the map, where w is 1
    float near_w;
    float edge; // where the next face of a cube takes over
    float unused;
};

struct shadow_view {
    struct light_view view;
    const struct instance *instance;
    uint32_t light, side;
    float strand_fraction; // a groom's
    uint32_t first_texel;  // a groom's, among the frame's opacity maps
    uint32_t slot;         // a mesh's, among the cells of the atlas of depth maps
    float cell[4];         // a mesh's, as in shadow_record
};

// Everything that a shadow map depends on. It has no padding, since it is compared as bytes.
struct shadow_key {
    struct light_view view;
    style_params style;
    uint64_t geometry; // its id
    float strand_width, strand_fraction;
    uint32_t side, unused[3];
};

struct shadow_key shadow_key_of(const struct shadow_view *map);

// Lists the frame's shadow maps, by light and with grooms first.
void shadow_views_list(struct frame_context *context);

// Each builds what is not on the device already, and sets its part of the context.
void opacity_maps_record(struct frame_context *context);
void depth_maps_record(struct frame_context *context);

#endif
