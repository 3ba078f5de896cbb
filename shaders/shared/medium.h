// Hair as a medium that scatters light many times, by two-stream theory (Kubelka and Munk) with the
// fibre's own lobes as its coefficients.
#ifndef GROOMD_SHADERS_SHARED_MEDIUM_H
#define GROOMD_SHADERS_SHARED_MEDIUM_H

#include "shaders/shared/fibre.h"
#include "shaders/shared/fitted.h"

// In one colour channel.
RECORD(hair_medium)
{
    real decay;       // of diffuse light, for each strand that it meets
    real reflectance; // of a thick layer
    real leaking;     // the part of its loss that leaves by the sides, and is not absorbed
};

SHARED hair_medium medium_make(fibre_params material, fibre_channel channel)
{
    // TT turns light a little each time, so that in the end some of that comes back too.
    real lost = MEDIUM_PATH * real_max(1.0f - channel.forward - channel.backward, splat(0.0f)) +
                MEDIUM_LEAK;
    real turned = channel.backward +
                  channel.through * (MEDIUM_TURN + MEDIUM_ROUGH_TURN * material.azimuth_scale /
                                                       (1.0f + material.azimuth_scale));
    real decay = real_sqrt(lost * (lost + 2.0f * turned));
    hair_medium medium;
    medium.reflectance = turned / (lost + turned + decay);
    medium.decay = decay;
    medium.leaking = MEDIUM_LEAK / lost;
    return medium;
}

RECORD(hair_layer)
{
    real reflectance, transmittance;
};

// `left` is exp(-decay x the layer's optical depth).
SHARED hair_layer layer_of(hair_medium medium, real left)
{
    real inverse = 1.0f / (1.0f - real_square(medium.reflectance * left));
    hair_layer layer;
    layer.reflectance = medium.reflectance * (1.0f - left * left) * inverse;
    layer.transmittance = left * (1.0f - real_square(medium.reflectance)) * inverse;
    return layer;
}

// Light that has met other strands first, after Zinke et al. 2008. Parallel fibres keep it near
// its cone while its azimuth wanders, so each lobe is a wide M times a smooth N. `onward` light is
// still on its way in, and `returning` light has been turned back by the hair behind.
RECORD(multiple_lobes)
{
    real onward, returning;
};

SHARED multiple_lobes multiple_lobes_of(fibre_params material, fibre f, incidence i,
                                        real optical_depth)
{
    real met = real_min(optical_depth, splat(8.0f));
    real spread = material.variance * ONWARD_SPREADING * (met + 1.0f);
    // A wrapped Cauchy distribution around the light's own way.
    real focus = ONWARD_FOCUS / (1.0f + ONWARD_BLURRING * met + material.azimuth_scale);
    real around = (1.0f - focus * focus) / (1.0f + focus * (focus + 2.0f * i.cos_phi));
    multiple_lobes lobes;
    lobes.onward =
        (ONWARD_GAIN * 0.5f / PI) * around * longitudinal(f, i, 0.0f, 1.0f, spread + ONWARD_SPREAD);
    lobes.returning = (RETURN_GAIN * 0.5f / PI) *
                      longitudinal(f, i, 0.0f, 1.0f,
                                   spread + RETURN_ROUGHNESS * material.variance + RETURN_SPREAD);
    return lobes;
}

#endif
