// The constants of the shading that no equation gives. tests/bench/fit/fit.py fits them by least
// squares against path-traced scenes; docs/rendering.md says how. A share stays between 0 and 1.
// An optical depth is the mean number of strands that a ray meets.
#ifndef GROOMD_SHADERS_SHARED_FITTED_H
#define GROOMD_SHADERS_SHARED_FITTED_H

#if defined(VULKAN)
#define FITTED(name, value) const float name = value;
#elif !defined(FITTING)
#define FITTED(name, value) static const float name = value;
#elif !defined(FITTED)
#define FITTED(name, value) extern float name;
#endif
#define FITTED_SHARE FITTED

// clang-format off
// The medium's coefficients.
FITTED(MEDIUM_LEAK, 0.008f)                 // light that leaves by the sides, at each strand
FITTED(MEDIUM_TURN, 0.06f)                  // the part of TT that ends up turned back
FITTED(MEDIUM_ROUGH_TURN, 0.6f)             // and what azimuthal roughness adds to that
FITTED(MEDIUM_DECAY, 1.1f)                  // scales the decay, since diffuse light slants

// A lamp's light that is scattered many times.
FITTED(LAMP_SPREADING, 0.3f)                // the variance that each strand adds, of its own
FITTED(LAMP_SPREAD, 0.15f)                  // and the least that there is
FITTED(LAMP_ONWARD, 0.22f)                  // the gain of light that is still on its way in
FITTED(LAMP_BLURRING, 0.04f)                // how its lean falls with each strand
FITTED(LAMP_RETURNING, 1.9f)                // the gain of light that has been turned back
FITTED(LAMP_RETURN_ROUGHNESS, 2.5f)         // its added variance, of the strand's own
FITTED(LAMP_RETURN_SPREAD, 0.2f)            // and more
FITTED_SHARE(LAMP_RETURN_LEAN, 0.17f)       // its lean towards the lamp
FITTED(LAMP_THICKNESS, 0.27f)               // how soon hair is thick enough to turn it back
FITTED(LAMP_OFF_SKIN, 0.7f)                 // the gain of what skin sends back
FITTED(LAMP_SKIN_DEPTH, 0.7f)               // scales the hair that this passes
FITTED(LAMP_BIAS, 0.55f)                    // of a strand in its own shadow map, in texels

// Light from the sky.
FITTED(SKY_LEAST_OPEN, 0.13f)               // the share that any strand in view sees
FITTED(SKY_BAKED_OPEN, 1.2f)                // and more for its baked visibility
FITTED(SKY_DEPTH_BEHIND, 1.9f)              // scales the optical depth behind it
FITTED_SHARE(SKY_EXPOSED, 0.85f)            // what shines past a strand that stands clear
FITTED_SHARE(SKY_BESIDE, 0.4f)              // the part of TT that sees that
FITTED(SKY_RETURNING, 1.2f)                 // the gain of what the hair behind turns back
FITTED(SKY_CLEAR_RETURNING, 0.6f)           // and more of it in nearly clear hair
FITTED(SKY_GLOSS, 0.8f)                     // the gain of R and TRT
FITTED_SHARE(SKY_FRONT_HIDDEN, 0.4f)        // how much other objects dim the front
FITTED_SHARE(SKY_BACK_SHOWN, 0.25f)         // and how little they dim the back

// Skin.
FITTED_SHARE(SKIN_ONWARD, 0.7f)             // the part of a lamp's scattered light that arrives
FITTED(SKIN_BOUNCE, 0.53f)                  // the gain of a lamp's light off the mesh itself

// The widths of the auto filter.
FITTED(FILTER_ALONG, 0.8f)                  // along the tangent, of sigma_parallel
FITTED(FILTER_ACROSS, 3.5f)                 // across it, of sigma_perpendicular
FITTED(FILTER_DEPTH, 0.145f)                // in depth, of the groom's
// clang-format on

#endif
