// The assets and light rigs that groomd generates by itself. Thread-safe.
#ifndef GROOMD_PIPELINE_BUILTIN_BUILTIN_H
#define GROOMD_PIPELINE_BUILTIN_BUILTIN_H

#include "pipeline/api/scene.h"

struct builtin {
    const char *id; // with its "builtin." prefix
    enum asset_kind kind;
    // For a groom: its own look, and the id of its head.
    const struct style *style;
    const struct hair_material *material;
    const char *mesh;
    // What generates it.
    const struct haircut *haircut;
    const struct sky *sky;
};

// Each _at returns NULL past the last, and each _find for an unknown name.
const struct builtin *builtin_at(size_t index);
const struct builtin *builtin_find(const char *id);

// Generates the asset anew, always the same. Takes some hundred milliseconds: keep the result.
struct asset *builtin_create(const struct builtin *builtin, struct failure *failure);

// A built-in groom with another number of strands, of the same width.
struct asset *builtin_create_groom(const struct builtin *builtin, uint32_t strand_count,
                                   struct failure *failure);

// Directional lights, so that a rig suits a scene of any size.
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
