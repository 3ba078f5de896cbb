// How a fibre scatters light (Chiang et al. 2016), averaged across its width, and how the hair
// around it does.

// By azimuth and sin(theta_o): the R, TT and TRT lobes' weights without absorption, and the mean
// cos(gamma_t) of TT. pipeline/fibre.c tabulates it.
IMAGE(4) sampler2D azimuth_table;

// What does not depend on the light.
struct fibre {
    vec3 tangent, view;
    float sin_o, cos_o;
    vec3 crossing;    // optical depth of a ray through the axis
    vec3 transmitted; // through the fibre once, on average
    float fresnel;    // on average
    vec3 forward, backward; // the fractions scattered to either side
    // Two-stream theory (Kubelka and Munk) for hair as a medium:
    vec3 decay;       // of diffuse light, for each strand that it meets
    vec3 reflectance; // of a thick layer
};

fibre fibre_make(fibre_params material, vec3 absorption, vec3 tangent, vec3 view)
{
    fibre f;
    f.tangent = tangent;
    f.view = view;
    f.sin_o = clamp(dot(tangent, view), -0.9999, 0.9999);
    f.cos_o = sqrt(1.0 - f.sin_o * f.sin_o);
    float bent = FIBRE_ETA * FIBRE_ETA - f.sin_o * f.sin_o; // (eta cos theta_t)^2
    f.crossing = absorption * (2.0 * FIBRE_ETA * inversesqrt(bent));
    f.transmitted = exp(-f.crossing * sqrt(1.0 - f.cos_o * f.cos_o / (3.0 * bent)));

    // Schlick's Fresnel term at three places across the fibre, by Gauss's rule.
    vec3 grazing = 1.0 - f.cos_o * vec3(0.971, 0.750, 0.361), squared = grazing * grazing;
    float head_on = square((FIBRE_ETA - 1.0) / (FIBRE_ETA + 1.0));
    f.fresnel = mix(head_on, 1.0, dot(squared * squared * grazing, vec3(0.468, 0.361, 0.171))) + 0.01;

    vec3 through = square(1.0 - f.fresnel) * f.transmitted;
    vec3 inner = f.fresnel * f.transmitted;
    f.forward = through + 0.45 * f.fresnel;
    f.backward = through * inner / (1.0 - inner) + 0.55 * f.fresnel;

    // TT turns light aside a little each time, so that in the end it comes back too.
    vec3 absorbed = max(1.0 - f.forward - f.backward, 0.0) + T(0, 0.004);
    vec3 turned = f.backward + through * (T(1, 0.1) + 0.4 * material.azimuth_scale / (1.0 + material.azimuth_scale));
    vec3 decay = sqrt(absorbed * (absorbed + 2.0 * turned));
    f.reflectance = turned / (absorbed + turned + decay);
    f.decay = min(decay * T(2, 1.0), 1.0);
    return f;
}

// The longitudinal lobes M, four at a time. The Bessel function is scaled by exp(-x), so that small
// variances do not overflow; its approximation is that of Olivares et al. 2018.
vec4 longitudinal(float sin_i, float cos_i, vec4 sin_o, vec4 cos_o, vec4 variance)
{
    vec4 inverse = 1.0 / variance, x = cos_i * cos_o * inverse, squared = x * x;
    vec4 bessel = (0.5 + 0.5 * exp(-2.0 * x)) * (1.0 + 0.24273 * squared) /
                  (1.0 + 0.43023 * squared) * inversesqrt(sqrt(1.0 + 0.25 * squared));
    return exp(x - (sin_i * sin_o + 1.0) * inverse) * bessel * inverse / (1.0 - exp(-2.0 * inverse));
}

struct incidence {
    float sin_i, cos_i, cos_phi;
};

incidence incidence_of(fibre f, vec3 light)
{
    incidence i;
    i.sin_i = clamp(dot(f.tangent, light), -0.9999, 0.9999);
    i.cos_i = sqrt(1.0 - i.sin_i * i.sin_i);
    i.cos_phi = clamp((dot(f.view, light) - i.sin_i * f.sin_o) / (i.cos_i * f.cos_o), -1.0, 1.0);
    return i;
}

// Radiance for a unit of irradiance: the sum of M A N over R, TT, TRT and the rest.
vec3 fibre_single(fibre_params material, fibre f, incidence i)
{
    // The scales tilt R by -2 alpha, TT by alpha and TRT by 4 alpha.
    float sin1 = material.tilt_sin, cos1 = material.tilt_cos;
    float sin2 = 2.0 * sin1 * cos1, cos2 = cos1 * cos1 - sin1 * sin1;
    vec4 sines = vec4(-sin2, sin1, 2.0 * sin2 * cos2, 0.0);
    vec4 cosines = vec4(cos2, cos1, cos2 * cos2 - sin2 * sin2, 1.0);
    vec4 m = longitudinal(i.sin_i, i.cos_i, f.sin_o * cosines + f.cos_o * sines,
                          abs(f.cos_o * cosines - f.sin_o * sines),
                          material.variance * vec4(1.0, 0.25, 4.0, 4.0));

    vec2 size = vec2(AZIMUTH_TABLE_WIDTH, AZIMUTH_TABLE_HEIGHT);
    vec2 at = vec2(acos(i.cos_phi) / PI, 1.0 - f.cos_o);
    vec4 n = textureLod(azimuth_table, (at * (size - 1.0) + 0.5) / size, 0.0);
    vec3 twice = f.transmitted * f.transmitted, inner = f.fresnel * f.transmitted;
    vec3 rest = square(1.0 - f.fresnel) * f.transmitted * inner * inner / (1.0 - inner);
    return m.x * n.x + m.y * n.y * exp(-f.crossing * n.w) + m.z * n.z * twice +
           m.w * rest / (2.0 * PI);
}

// Light that has met other strands first, after Zinke et al. 2008. Parallel fibres keep it near
// its cone, while its azimuth wanders. `thickness` is 0 for a lone strand, and 1 in thick hair.
vec3 fibre_multiple(fibre_params material, fibre f, incidence i, float optical_depth, float thickness)
{
    float met = min(optical_depth, 8.0);
    vec2 variances = material.variance * vec2(T(3, 1.0) + T(4, 0.25) * met, T(5, 3.0) + T(4, 0.25) * met) + T(6, 0.03);
    vec2 m = longitudinal(i.sin_i, i.cos_i, vec4(f.sin_o), vec4(f.cos_o), variances.xyxy).xy / (2.0 * PI);
    vec3 diffuse = exp(-f.decay * optical_depth);
    vec3 onward = max(diffuse - exp(-optical_depth), 0.0);
    float lean = T(7, 0.9) * i.cos_phi / (1.0 + T(8, 0.1) * met);
    float back_lean = T(9, 0.5) * i.cos_phi;
    return T(10, 1.0) * m.x * onward * (f.forward * (1.0 - lean) + f.backward * (1.0 + lean)) +
           T(11, 1.0) * m.y * diffuse * f.reflectance * thickness *
               (f.forward * (1.0 + back_lean) + f.backward * (1.0 - back_lean));
}
