// The built-in grooms: where hair grows on the mannequin, and how each guide is combed from there.
#ifndef GROOMD_PIPELINE_BUILTIN_HAIRCUT_H
#define GROOMD_PIPELINE_BUILTIN_HAIRCUT_H

#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"
#include "pipeline/builtin/shape.h"

// The skin between two curves, as seen from a point inside the head. Each curve starts at x = 0
// and is mirrored.
struct region {
    vec3s viewpoint;
    const vec3s *inner, *outer;
    uint32_t inner_count, outer_count;
    uint32_t columns, rows;
    bool closed;                  // a ring around the inner curve, with a seam for the parting
    float inner_fade, outer_fade; // how far from each edge hair reaches its full density
};

extern const struct region region_scalp, region_jaw, region_upper_lip;

struct root {
    vec3s position, normal;
    float across; // from 0 to 1; on the scalp, from the parting round by +X and back to it
    float along;  // from the inner curve (the crown) at 0 to the outer (the hairline) at 1
    float margin; // the distance to the outer curve
    float density;
};

// `parting` moves a closed region's seam by that many columns toward +X.
struct root region_root(const struct region *region, int parting, uint32_t column, uint32_t row);

enum { PATH_MAX_POINTS = 64, PATCH_MAX_SECTIONS = 4, HAIRCUT_MAX_PATCHES = 3 };

// A guide as it is combed, with points at any spacing.
struct path {
    uint32_t count;
    vec3s points[PATH_MAX_POINTS];
};

void path_add(struct path *path, vec3s p);
float path_length(const struct path *path);

// Evens out bends, and lifts each point to at least its clearance above the field's surface.
void path_settle(struct path *path, distance_field *field, const float *clearances);

struct patch {
    const struct region *region;
    int parting;
    const void *params; // for the two functions
    // Bundles in different sections share no guides, so they can go different ways, such as to
    // either side of a shoulder. NULL is one section.
    uint32_t (*section)(const void *params, const struct root *root);
    // Continues the path, which holds the root. May change the root's density.
    void (*comb)(const void *params, struct root *root, uint32_t section, struct path *path);
};

struct haircut {
    uint32_t strand_count, layer_count;
    float strand_width;
    struct patch patches[HAIRCUT_MAX_PATCHES];
};

extern const struct haircut haircut_straight, haircut_wavy, haircut_curly, haircut_bob;
extern const struct haircut haircut_ponytail;
extern const struct haircut haircut_afro, haircut_buzz, haircut_beard;

bool haircut_grow(const struct haircut *haircut, struct hair_mesh *out, struct failure *failure);

#endif
