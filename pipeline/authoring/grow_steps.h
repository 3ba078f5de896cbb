// The steps of grow_hair_mesh. They work in coordinates centred on the roots, in which the
// guides' mean length is 1.
#ifndef GROOMD_PIPELINE_AUTHORING_GROW_STEPS_H
#define GROOMD_PIPELINE_AUTHORING_GROW_STEPS_H

#include "pipeline/authoring/bvh.h"
#include "pipeline/authoring/grow.h"

#include <cglm/cglm.h>

enum { GUIDE_NEIGHBOURS = 16, PATCH_MAX_CORNERS = 32 };

struct grow_guide {
    vec3 layers[HAIR_MESH_MAX_LAYERS]; // evenly spaced
    // The root, moved slightly along the hair, so that two guides with one root can be told apart.
    vec3 site;
    float length;
    vec3 normal;                           // of the scalp
    uint32_t neighbours[GUIDE_NEIGHBOURS]; // the nearest first
    uint32_t neighbour_count;
    float spacing;                       // the usual distance between roots around here
    float heights[HAIR_MESH_MAX_LAYERS]; // above the ball, if there is one
    bool is_rooted;                      // its root lies on the head mesh
    vec3 skin_normal;                    // of the head mesh at that root
};

// The part of the head mesh that is near the hair.
struct grow_skin {
    struct bvh tree;
    float facing;    // 1 if the triangles run counter-clockwise from outside, or else -1
    float size;      // of the scalp
    float clearance; // the least distance of hair from the skin, apart from its roots
    double deadline; // in the thread's processor seconds
    uint32_t query_count;
    bool is_out_of_time; // from then on, every query finds nothing
};

struct growth {
    vec3 origin;
    float unit;
    uint32_t guide_count, layer_count;
    struct grow_guide *guides; // ordered so that the first few are always evenly spread
    bool is_fur;               // the hair is short beside the area that it covers
    bool has_ball;             // the roots lie roughly on a ball
    vec3 ball_centre;
    float ball_radius;
    bool has_skin; // there is a head mesh, and the guides grow on it
    struct grow_skin skin;
};

// The piece of the scalp that is nearer to one root than to any other: a convex polygon.
struct patch {
    uint32_t corner_count;
    vec3 corners[PATCH_MAX_CORNERS];
    bool on_hairline[PATCH_MAX_CORNERS];
};

// Chooses enough guides for `strand_count` strands. Sets the origin, the unit, and each guide's
// layers, length and site. Returns false if memory runs out.
bool growth_choose_guides(struct growth *growth, const struct strands *strands,
                          uint32_t strand_count);

// If the guides grow on `head`, sets `has_skin` and moves their roots onto it. Returns false if
// memory runs out. The caller clears the skin's tree in either case.
bool growth_find_skin(struct growth *growth, struct grow_head head);

// Sets the ball, and each guide's neighbours, spacing, normal and heights.
void growth_survey_scalp(struct growth *growth);

// How far a point is outside the head whose shape the roots suggest.
float growth_height(struct growth *growth, vec3 point);

// A bundle is flat and the head is round. This is how much higher a bundle's corner must stand for
// its middle to clear the head.
float growth_sag(struct growth *growth, vec3 middle, vec3 corner);

void growth_find_patch(struct growth *growth, struct grow_guide *guide, struct patch *patch);

// These three need `has_skin`. The first moves a guide out of the head. The second moves a corner
// of a rooted guide's patch onto the skin. The third moves the curve that grows from that corner,
// `root`, out of the head.
void growth_clear_guide(struct growth *growth, struct grow_guide *guide);
void growth_root_corner(struct growth *growth, struct grow_guide *guide, vec3 corner);
void growth_clear_curve(struct growth *growth, struct grow_guide *guide, vec3 root, vec3 *curve);

#endif
