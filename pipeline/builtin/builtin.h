// The assets and light rigs that groomd generates by itself. Thread-safe.
#ifndef GROOMD_PIPELINE_BUILTIN_BUILTIN_H
#define GROOMD_PIPELINE_BUILTIN_BUILTIN_H

#include "pipeline/api/scene.h"

#define BUILTIN_BUST_ID "builtin.bust"

struct builtin {
    const char *id; // with its "builtin." prefix
    enum asset_kind kind;
    // For a groom: its own look, and the id of its head.
    const struct style *style;
    const struct hair_material *material;
    const char *mesh;
    bool is_tied; // whether any of its held_layers is above 1
    // What generates it.
    const struct haircut *haircut;
    const struct sky *sky;
};

// The _at functions return NULL past the last entry, and the _find functions for an unknown name.
const struct builtin *builtin_at(size_t index);
const struct builtin *builtin_find(const char *id);

// Generates the asset, with the same result every time. This takes up to half a second, so callers
// should keep the result.
struct asset *builtin_create(const struct builtin *builtin, struct failure *failure);

// A built-in groom with another number of strands, of the same width.
struct asset *builtin_create_groom(const struct builtin *builtin, uint32_t strand_count,
                                   struct failure *failure);

// A groom's guides, without the baking that makes an asset of them.
struct builtin_guides {
    struct hair_mesh source;
    struct asset_info info; // as the asset would report it, apart from host_bytes
    // For each guide, how many of its layers, from the root, a band, bun or braid holds to the
    // head. This is 1 where only the root is held.
    uint8_t *held_layers;
};

// Grows the guides at the first call. They last as long as the process: a few megabytes for all
// the grooms.
const struct builtin_guides *builtin_guides(const struct builtin *builtin, struct failure *failure);

// The names of the mannequin's skin tones, from light to dark, and then NULL.
extern const char *const skin_tone_names[];
void skin_tone_color(size_t index, float color[3]); // linear

// Gives the factors that turn the mannequin's skin into this linear colour. They apply to all of
// its paint, so the lips, cheeks and brows keep their contrast with the skin.
void skin_tint(const float color[3], float tint[3]);

// A rig has only directional lights, so that it suits a scene of any size.
struct light_rig {
    const char *name;
    uint32_t light_count;
    const struct light *lights;
    const char *environment; // the built-in that goes with it
    float environment_intensity;
};

const struct light_rig *light_rig_at(size_t index); // the first is the default
const struct light_rig *light_rig_find(const char *name);

#endif
