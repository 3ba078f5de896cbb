// How a fibre scatters light (Chiang et al. 2016), on average across its width or at one place.
#ifndef GROOMD_SHADERS_SHARED_FIBRE_H
#define GROOMD_SHADERS_SHARED_FIBRE_H

#include "shaders/shared/basics.h"

// What depends on neither the light nor the colour.
RECORD(fibre)
{
    v3 tangent, view;
    real sin_o, cos_o;
    real path;    // through the axis, in radii
    real chord;   // cos(gamma_t), on average
    real fresnel; // on average
};

SHARED real schlick(real cosine)
{
    const float head_on =
        (FIBRE_ETA - 1.0f) * (FIBRE_ETA - 1.0f) / ((FIBRE_ETA + 1.0f) * (FIBRE_ETA + 1.0f));
    real grazing = 1.0f - cosine;
    return head_on + (1.0f - head_on) * real_square(real_square(grazing)) * grazing;
}

SHARED fibre fibre_make(v3 tangent, v3 view)
{
    fibre f;
    f.tangent = tangent;
    f.view = view;
    f.sin_o = real_clamp(v3_dot(tangent, view), -0.9999f, 0.9999f);
    f.cos_o = real_sqrt(1.0f - f.sin_o * f.sin_o);
    real bent = 1.0f / (FIBRE_ETA * FIBRE_ETA - f.sin_o * f.sin_o); // (eta cos theta_t)^-2
    f.path = 2.0f * FIBRE_ETA * real_sqrt(bent);
    f.chord = real_sqrt(1.0f - f.cos_o * f.cos_o * bent * (1.0f / 3.0f));
    // Gauss's rule across the fibre, and what Schlick's term falls short of Fresnel's.
    f.fresnel = 0.468f * schlick(0.971f * f.cos_o) + 0.361f * schlick(0.750f * f.cos_o) +
                0.171f * schlick(0.361f * f.cos_o) + 0.01f;
    return f;
}

// The same fibre in one colour channel.
RECORD(fibre_channel)
{
    real crossing;          // optical depth through the axis
    real twice, rest;       // what is left after crossing twice; A_3
    real forward, backward; // the fractions scattered to either side
    real through, returned; // the parts of those that have been inside the fibre
};

SHARED fibre_channel fibre_channel_make(fibre f, real absorption)
{
    fibre_channel channel;
    channel.crossing = absorption * f.path;
    real once = real_exp(-channel.crossing * f.chord);
    real through = real_square(1.0f - f.fresnel) * once, inner = f.fresnel * once;
    real returned = through * inner / (1.0f - inner);
    channel.through = through;
    channel.returned = returned;
    channel.twice = once * once;
    channel.rest = returned * inner;
    channel.forward = through + 0.45f * f.fresnel;
    channel.backward = returned + 0.55f * f.fresnel;
    return channel;
}

RECORD(incidence)
{
    real sin_i, cos_i, cos_phi;
};

SHARED incidence incidence_of(fibre f, v3 light)
{
    incidence i;
    i.sin_i = real_clamp(v3_dot(f.tangent, light), -0.9999f, 0.9999f);
    i.cos_i = real_sqrt(1.0f - i.sin_i * i.sin_i);
    i.cos_phi =
        real_clamp((v3_dot(f.view, light) - i.sin_i * f.sin_o) / (i.cos_i * f.cos_o), -1.0f, 1.0f);
    return i;
}

// exp(-2 x) within 0.0003, for terms that are small beside 1 wherever that matters.
SHARED real decay_twice(real x)
{
    real t = real_min(0.25f * x, splat(1.0f));
    return real_square(real_square(real_square(1.0f - t * (1.0f - t * (0.5f - 0.16f * t)))));
}

// The lobe M, with theta_o turned by an angle of the given sine and cosine. The Bessel function is
// scaled by exp(-x), so that small variances do not overflow. Its approximation is that of Olivares
// et al. 2018.
SHARED real longitudinal(fibre f, incidence i, float turn_sin, float turn_cos, real variance)
{
    real sin_o = f.sin_o * turn_cos + f.cos_o * turn_sin;
    real cos_o = real_abs(f.cos_o * turn_cos - f.sin_o * turn_sin);
    real inverse = 1.0f / variance, x = i.cos_i * cos_o * inverse, square = x * x;
    real bessel = (0.5f + 0.5f * decay_twice(x)) * (1.0f + 0.24273f * square);
    real divisor = (1.0f + 0.43023f * square) * real_sqrt(real_sqrt(1.0f + 0.25f * square));
    return real_exp(x - (i.sin_i * sin_o + 1.0f) * inverse) * bessel * inverse /
           (divisor * (1.0f - decay_twice(inverse)));
}

// M N of R, TT, TRT and the rest, with their Fresnel terms and without absorption.
RECORD(single_lobes)
{
    real reflected, transmitted, returned, rest;
    real chord; // of TT
};

// A N of R, TT and TRT, and TT's chord, from the table of pipeline/assets/fibre_tables.h.
SHARED real4 azimuthal_mean(pass_inputs from, fibre f, incidence i)
{
    real u = (real_acos(i.cos_phi) * ((AZIMUTH_TABLE_WIDTH - 1) / PI) + 0.5f) *
             (1.0f / AZIMUTH_TABLE_WIDTH);
    real v =
        ((1.0f - f.cos_o) * (AZIMUTH_TABLE_HEIGHT - 1.0f) + 0.5f) * (1.0f / AZIMUTH_TABLE_HEIGHT);
    return table_sample(from, u, v);
}

// `blur` is the variance that the light's size adds.
SHARED single_lobes single_lobes_of(fibre_params material, fibre f, incidence i, real4 azimuthal,
                                    real blur)
{
    // The scales tilt R by -2 alpha, TT by alpha and TRT by 4 alpha.
    float sin1 = material.tilt_sin, cos1 = material.tilt_cos;
    float sin2 = 2.0f * sin1 * cos1, cos2 = cos1 * cos1 - sin1 * sin1;
    real variance = splat(material.variance);
    real widest =
        longitudinal(f, i, 2.0f * sin2 * cos2, cos2 * cos2 - sin2 * sin2, 4.0f * variance + blur);
    single_lobes lobes;
    lobes.reflected = azimuthal.x * longitudinal(f, i, -sin2, cos2, variance + blur);
    lobes.transmitted = azimuthal.y * longitudinal(f, i, sin1, cos1, 0.25f * variance + blur);
    lobes.returned = azimuthal.z * widest;
    lobes.rest = widest * (0.5f / PI); // under 1% of the light, so it shares TRT's tilt
    lobes.chord = azimuthal.w;
    return lobes;
}

// The part of a wide fibre that one pixel shows.
RECORD(fibre_strip)
{
    real offset; // Chiang's h, along the cross product of the tangent and the view
    real blur;   // what the strip's own width adds to the scale of the azimuthal lobes
    real weight; // 0 where the pixel shows the whole width
};

SHARED fibre_strip strip_make(real offset, real strand_pixels)
{
    real pixel = 1.0f / real_max(strand_pixels, splat(1.0f)), last = 1.0f - 0.7f * pixel;
    fibre_strip strip;
    strip.offset = real_max(real_min(offset, last), -last);
    // The pixel spans 2 `pixel` of h, and R turns twice as fast. A key has 15 steps of h.
    strip.blur = 0.64f * real_max(pixel, splat(1.0f / 14.0f));
    strip.weight = real_clamp(0.5f * (strand_pixels - 1.0f), 0.0f, 1.0f);
    return strip;
}

// sin(gamma_t). The path through the axis is 2 / cos(theta_t).
SHARED real refracted_offset(fibre f, fibre_strip strip)
{
    return strip.offset * f.cos_o * f.path * (0.5f / FIBRE_ETA);
}

SHARED real strip_fresnel(fibre f, fibre_strip strip)
{
    real cosine = f.cos_o * real_sqrt(1.0f - strip.offset * strip.offset);
    real inside = real_sqrt(FIBRE_ETA * FIBRE_ETA - 1.0f + cosine * cosine);
    real scaled = (FIBRE_ETA * FIBRE_ETA) * cosine;
    return 0.5f * (real_square((cosine - inside) / (cosine + inside)) +
                   real_square((scaled - inside) / (scaled + inside)));
}

SHARED fibre fibre_within(fibre f, fibre_strip strip)
{
    fibre part = f;
    part.chord =
        real_mix(f.chord, real_sqrt(1.0f - real_square(refracted_offset(f, strip))), strip.weight);
    part.fresnel = real_mix(f.fresnel, strip_fresnel(f, strip), strip.weight);
    return part;
}

// The logistic distribution, trimmed to one turn.
SHARED real azimuthal_lobe(real angle, real scale)
{
    real wrapped = angle - (2.0f * PI) * real_floor(angle * (0.5f / PI) + 0.5f);
    real decayed = real_exp(-real_abs(wrapped) / scale), tail = real_exp(-PI / scale);
    return decayed * (1.0f + tail) / (scale * real_square(1.0f + decayed) * (1.0f - tail));
}

// What azimuthal_mean gives, for one strip.
SHARED real4 azimuthal_within(fibre_params material, fibre f, fibre_strip strip, v3 light,
                              incidence i, real4 mean)
{
    real phi = real_acos(i.cos_phi), refracted = refracted_offset(f, strip);
    phi = real_choose(v3_dot(light, v3_cross(f.tangent, f.view)) < 0.0f, -phi, phi);
    real from_mirror = phi - (PI - 2.0f * real_acos(strip.offset));
    real turn = 2.0f * real_acos(refracted); // of each crossing
    real scale =
        real_sqrt(material.azimuth_scale * material.azimuth_scale + strip.blur * strip.blur);
    real fresnel = strip_fresnel(f, strip), entering = real_square(1.0f - fresnel);
    real4 lobes;
    lobes.x = real_mix(mean.x, fresnel * azimuthal_lobe(from_mirror, scale), strip.weight);
    lobes.y = real_mix(mean.y, entering * azimuthal_lobe(from_mirror - turn, scale), strip.weight);
    lobes.z =
        real_mix(mean.z, entering * fresnel * azimuthal_lobe(from_mirror - 2.0f * turn, scale),
                 strip.weight);
    lobes.w = real_mix(mean.w, real_sqrt(1.0f - refracted * refracted), strip.weight);
    return lobes;
}

// Radiance for a unit of irradiance: the sum of M A N.
SHARED real single_scattering(single_lobes lobes, fibre_channel channel)
{
    return lobes.reflected + lobes.transmitted * real_exp(-channel.crossing * lobes.chord) +
           lobes.returned * channel.twice + lobes.rest * channel.rest;
}

#endif
