// The constants of the shading that no equation gives. tests/bench/fit/fit.py sets them by least
// squares against path-traced scenes; docs/rendering.md says how. A share stays between 0 and 1.
// Lengths are in metres, and an optical depth is the mean number of strands that a ray meets.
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
FITTED(MEDIUM_LEAK, 0.0605f)                // light that leaves by the sides, at each strand
FITTED(MEDIUM_PATH, 0.892f)                 // scales what a strand absorbs, since diffuse light slants
FITTED(MEDIUM_TURN, 0.0206f)                // the part of TT that ends up turned back
FITTED(MEDIUM_ROUGH_TURN, 0.667f)           // and what azimuthal roughness adds to that

// What lies around and behind a strand.
FITTED(WIDENING_POWER, 0.761f)              // how baked occlusion follows the strands' width
FITTED(RIM_RADIUS, 0.0491f)                 // how far around a pixel the G-buffer is read
FITTED(RIM_HEIGHT, 0.00288f)                // a strand that stands so far out is half exposed
FITTED(BEHIND_PIXEL, 2.60f)                 // scales the optical depth straight behind it
FITTED(BEHIND_NEAR, 1.08f)                  // and that of the pixels around
FITTED(BEHIND_VOLUME, 1.88f)                // and that which the groom's volume gives
FITTED_SHARE(BEHIND_WIDTH, 0.596f)          // the part of TT that sees the last two, not the first
FITTED(BEHIND_SHARPNESS, 2.18f)             // of a neighbour's outline, in the TT lobe

// The mesh that a pixel shows behind its hair.
FITTED_SHARE(BACKDROP_SHARE, 0.673f)        // the part of TT that sees it, where they touch
FITTED(BACKDROP_REACH, 0.0436f)             // the gap at which that is halved
FITTED(BACKDROP_GAIN, 1.70f)                // of its light

// The share of the sky that a strand mirrors.
FITTED(OPEN_LEAST, 0.0690f)                 // in any strand that can be seen
FITTED(OPEN_BAKED, 2.03f)                   // for its baked visibility
FITTED(OPEN_EXPOSED, 0.0348f)               // for standing clear
FITTED(OPEN_FACING, 0.210f)                 // for mirroring the open side

// Light from the sky.
FITTED(SKY_DECAY, 1.36f)                    // on its way in through the hair
FITTED(SKY_BEND, 3.88f)                     // of the direction that it comes from, outwards
FITTED_SHARE(SKY_NEIGHBOURS, 0.912f)        // how much other objects dim it
FITTED(SKY_ROUGH, 0.0879f)                  // how much azimuthal roughness does
FITTED(SKY_LEAKING, 4.02f)                  // how fast absorption stops what leaks in by the sides
FITTED(SKY_GLOSS, 0.332f)                   // the gain of R
FITTED(SKY_GLINT, 0.748f)                   // and of TRT
FITTED(SKY_GLOSS_BEND, 1.55f)               // of the middle of their samples, outwards
FITTED(SKY_GLOSS_APART, 0.924f)             // the tangent of the widest angle to their sample
FITTED(SKY_RETURNING, 1.13f)                // the gain of what the hair behind turns back
FITTED(SKY_SIDEWAYS, 0.199f)                // and of what the hair beside does
FITTED(SKY_THROUGH, 1.09f)                  // and of what comes through from behind
FITTED(SKY_ASIDE, 0.0224f)                  // and of what TT sees past the hair's side
FITTED(SKY_ASIDE_GRAZING, 0.530f)           // and more of that, at the groom's outline
FITTED(SKY_OFF_SKIN, 1.08f)                 // and of what skin sends back
FITTED_SHARE(SKY_SKIN_DEPTH, 0.134f)        // the part of that which gets to the skin undimmed

// How a strand reads its own groom's shadow map.
FITTED(SHADOW_BIAS, 0.528f)                 // towards the light, in texels

// A lamp's light that is scattered on its way in.
FITTED(ONWARD_GAIN, 0.294f)                 // of its lobe
FITTED_SHARE(ONWARD_KEPT, 0.810f)           // of what each strand sends forward
FITTED(ONWARD_SPREAD, 0.0115f)              // the least longitudinal variance
FITTED(ONWARD_SPREADING, 0.512f)            // and what each strand adds, of its own variance
FITTED_SHARE(ONWARD_FOCUS, 0.551f)          // the mean cosine of the azimuth
FITTED(ONWARD_BLURRING, 0.0707f)            // how that falls with each strand

// A lamp's light that comes back out.
FITTED(RETURN_GAIN, 1.03f)                  // of its lobe
FITTED(RETURN_DECAY, 0.535f)                // on its way in
FITTED(RETURN_SPREAD, 0.679f)               // the least longitudinal variance
FITTED(RETURN_ROUGHNESS, 3.08f)             // and what is added, of the strand's own
FITTED_SHARE(RETURN_FACING, 0.932f)         // how much it follows the groom's surface
FITTED(RETURN_LIT_DEPTH, 0.113f)            // how much the hair before the lamp turns back too
FITTED(RETURN_OFF_SKIN, 0.795f)             // the gain of what skin sends back
FITTED_SHARE(RETURN_SKIN_DEPTH, 0.829f)     // the part of that which gets to the skin undimmed

// A lamp's light that spreads sideways.
FITTED(SPREAD_RADIUS, 0.0348f)              // how far
FITTED(SPREAD_BIAS, 0.0209f)                // its rays end this far before a place 2 cm behind
FITTED(SPREAD_DECAY, 1.24f)                 // on its way in
FITTED(SPREAD_SHARE, 0.468f)                // its weight beside the straight ray, by reflectance
FITTED(SPREAD_GAIN, 0.248f)                 // of the part that has lost all direction

// Skin under hair.
FITTED(SKIN_ONWARD, 0.668f)                 // the part of a lamp's scattered light that arrives
FITTED(SKIN_DECAY, 1.03f)                   // of that light
FITTED(SKIN_COVER, 1.17f)                   // how much more sky hair hides than its volume says
FITTED(SKIN_SKY_THROUGH, 0.398f)            // the gain of the sky's light that hair passes on
FITTED(SKIN_BOUNCE, 0.463f)                 // and of a lamp's light that a mesh sends to itself

// The widths of the auto filter.
FITTED(FILTER_ALONG, 0.692f)                // along the tangent, of sigma_parallel
FITTED(FILTER_ACROSS, 2.74f)                // across it, of sigma_perpendicular
FITTED(FILTER_DEPTH, 0.921f)                // in depth, of the groom's
// clang-format on

#endif
