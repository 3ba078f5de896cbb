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

struct caster {
    struct light_view view;
    const struct object *object;
    uint32_t light, side;
    uint32_t slot; // among the job's opacity maps, or the tiles of its depth maps
    float tile[4]; // a mesh's, as in caster_record
};

// Lists the job's casters, by light and with grooms first.
void casters_list(struct job *job);

// Each builds what is not on the device already, and sets its part of the job.
void opacity_maps_record(struct job *job);
void depth_maps_record(struct job *job);

#endif
