// The built-in grooms: where hair grows on the mannequin, and how each guide is combed from there.
#ifndef GROOMD_PIPELINE_BUILTIN_HAIRCUT_H
#define GROOMD_PIPELINE_BUILTIN_HAIRCUT_H

#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"
#include "pipeline/builtin/path.h"
#include "pipeline/builtin/region.h"

enum { HAIRCUT_MAX_PATCHES = 3 };

// The section of a cell in which nothing grows.
#define SECTION_BALD UINT32_MAX

// A region whose hair is combed by one rule. Each cell of the region's grid becomes a bundle.
struct patch {
    const struct region *region;
    int parting;
    const void *params; // is passed to the two functions
    // Numbers the section of a cell. `root` is the cell's middle, with the column and row of its
    // first corner. Bundles in different sections share no guides, so they can go different ways,
    // such as to either side of a shoulder. NULL puts every cell in section 0.
    uint32_t (*section)(const void *params, const struct root *root);
    // Continues the path, which holds the root. May change the root's density.
    void (*comb)(const void *params, struct root *root, uint32_t section, struct path *path);
};

struct haircut {
    uint32_t strand_count, layer_count;
    // If this is not 0, every guide has its `gathered` point at this layer. The guides of a bundle
    // then wind through a braid or bun in step, however far each has come over the scalp.
    uint32_t gathered_layer;
    float strand_width;
    struct patch patches[HAIRCUT_MAX_PATCHES];
};

extern const struct haircut haircut_straight, haircut_wavy, haircut_curly, haircut_bob,
    haircut_fringe, haircut_locs;
extern const struct haircut haircut_ponytail, haircut_bun, haircut_braids;
extern const struct haircut haircut_afro, haircut_buzz, haircut_beard, haircut_quiff,
    haircut_sidepart, haircut_pixie;
extern const struct haircut haircut_fullbeard, haircut_goatee, haircut_moustache, haircut_stubble,
    haircut_eyebrows;

// Sets `held_layers` to an array for the caller to free, which says for each guide how many of its
// layers are held to the head.
bool haircut_grow(const struct haircut *haircut, struct hair_mesh *out, uint8_t **held_layers,
                  struct failure *failure);

#endif
