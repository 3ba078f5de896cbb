// Each built-in groom's styling and material.
#ifndef GROOMD_PIPELINE_BUILTIN_LOOKS_H
#define GROOMD_PIPELINE_BUILTIN_LOOKS_H

#include "pipeline/api/appearance.h"

struct look {
    struct style style;
    struct hair_material material;
};

extern const struct look look_straight, look_wavy, look_curly, look_afro, look_bob, look_ponytail,
    look_buzz, look_beard, look_fringe, look_bun, look_braids, look_locs, look_pixie, look_sidepart,
    look_quiff;
// Whiskers are for beards and moustaches, and bristles for stubble and eyebrows.
extern const struct look look_whiskers, look_bristles;

#endif
