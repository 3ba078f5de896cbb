// What a groom looks like, apart from its geometry: styling and material.
#ifndef GROOMD_PIPELINE_API_APPEARANCE_H
#define GROOMD_PIPELINE_API_APPEARANCE_H

#include <stdint.h>

// Lengths are metres on a life-sized head, whatever the groom's units (see groom_params.metre).
// Amplitudes and radii lie in [0, 0.2], sizes and periods in [0.0005, 2], the rest in [0, 1].
struct style {
    struct {
        float amount;  // how far strands close in on the middle of their lock, at the tip
        float size;    // a lock's width on the scalp
        float shape;   // 0 closes in near the tip, 1 right after the root
        float scatter; // an amplitude: how far whole locks wander from their neighbours
    } clump;
    struct {
        float amount, size;
    } subclump; // finer locks inside those
    struct {
        float radius, period;
        float variation; // how much locks differ in phase, period and radius
    } curl;
    struct {
        float amplitude, period, variation;
    } wave;
    struct {
        float amplitude, period;
    } kink; // a zigzag shared by each subclump
    struct {
        float amplitude, period;
    } frizz; // each strand's own noise
    struct {
        float fraction, amplitude;
    } flyaways; // strands that leave their lock
    struct {
        float scale;           // the part of each strand that is kept, in [0.01, 1]
        float variation;       // the most that one strand is cut short, as a fraction
        float clump_variation; // the same for a whole lock
    } length;
    struct {
        float amount; // the part of its width that a strand has lost at its tip
        float start;  // where it begins to narrow, from root to tip, in [0, 0.95]
    } taper;
    uint32_t seed;
};

enum pigment_kind {
    PIGMENT_COLOR,      // value is linear rgb in [0, 1], as seen after many bounces
    PIGMENT_MELANIN,    // value is {melanin, redness}, each in [0, 1]
    PIGMENT_ABSORPTION, // value is sigma_a in [0, 100]
    PIGMENT_FILE,       // the groom's own colours; as PIGMENT_COLOR where it has none
};

struct pigment {
    enum pigment_kind kind;
    float value[3];
};

// Numbers lie in [0, 1] unless stated.
struct hair_material {
    struct pigment pigment;
    float roughness, azimuthal_roughness;
    float tilt; // of the cuticle's scales, in [-10, 10] degrees
    struct {
        struct pigment pigment;
        float amount; // how much of this pigment the tip has
        float start;  // where the gradient begins, from root to tip
    } tip;
    struct {
        struct pigment pigment;
        float fraction; // of the locks
        float size;     // a streak's width, as a fraction of the scalp, in [0.01, 0.5]
    } streaks;
    float grey;      // the fraction of strands with no pigment
    float variation; // in lightness, between locks and between strands
};

// A style that changes nothing, with sizes and periods that suit once an amount is raised.
extern const struct style style_default;
// Plain mid-brown hair.
extern const struct hair_material hair_material_default;

#endif
