// The steps of grow_hair_mesh. They work in coordinates centred on the roots, in which the
// guides' mean length is 1.
#ifndef GROOMD_PIPELINE_AUTHORING_GROW_STEPS_H
#define GROOMD_PIPELINE_AUTHORING_GROW_STEPS_H

#include "pipeline/api/source.h"

#include <cglm/cglm.h>

enum { GUIDE_NEIGHBOURS = 16, PATCH_MAX_CORNERS = 32 };

struct grow_guide {
    vec3 layers[HAIR_MESH_MAX_LAYERS]; // evenly spaced
    vec3 site;   // the root, nudged along the hair, so that two that part from one place differ
    vec3 normal; // of the scalp
    uint32_t neighbours[GUIDE_NEIGHBOURS]; // the nearest first
    uint32_t neighbour_count;
    float spacing;                       // the usual distance between roots around here
    float heights[HAIR_MESH_MAX_LAYERS]; // above the head, if there is one
};

struct growth {
    vec3 origin;
    float unit;
    uint32_t guide_count, layer_count;
    struct grow_guide *guides; // in an order of which every start is evenly spread
    bool has_head;             // the roots lie roughly on a ball
    vec3 head_centre;
    float head_radius;
};

// The piece of the scalp that is nearer to one root than to any other: a convex polygon.
struct patch {
    uint32_t corner_count;
    vec3 corners[PATCH_MAX_CORNERS];
    bool on_hairline[PATCH_MAX_CORNERS];
};

// Fills the origin, the unit, and at most `limit` guides' layers and sites. False is no memory.
bool growth_choose_guides(struct growth *growth, const struct strands *strands, uint32_t limit);

// Fills the rest.
void growth_survey_scalp(struct growth *growth);

// How far a point is outside the head whose shape the roots suggest.
float growth_height(struct growth *growth, vec3 point);

void growth_find_patch(struct growth *growth, struct grow_guide *guide, struct patch *patch);

#endif
