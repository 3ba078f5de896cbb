// The radiance of a point on a strand.
#include "shaders/fibre.glsl"
#include "shaders/lighting.glsl"
#include "shaders/pigment.glsl"

vec3 hair_from_sky(fibre_params material, fibre f, vec3 position, float baked, float optical_depth)
{
    // The paper's normal: across the fibre, towards the viewer.
    vec3 normal = (f.view - f.tangent * f.sin_o) / f.cos_o;
    vec3 mirrored = normal * f.cos_o - f.tangent * f.sin_o;
    surroundings around = surroundings_at(position);

    // A strand that can be seen has open sky on the viewer's side, whatever is behind it.
    float open = min(T(12, 0.25) + T(13, 1.5) * baked, 1.0);
    vec3 front = sky_share(around, normal), back = sky_share(around, -f.view);
    vec3 behind = exp(-f.decay * (T(14, 0.6) * optical_depth));
    vec3 bounced = open / (1.0 - f.reflectance * (1.0 - open));

    float roughness = min(sqrt(sqrt(material.variance)), 1.0);
    vec3 glossy = T(15, 1.0) * open * f.backward * sky_glossy(mirrored, roughness);
    vec3 diffuse = T(16, 1.0) * bounced * f.forward * f.reflectance * (1.0 - behind * behind) * sky_diffuse(normal);
    vec3 through = f.forward * (behind * back * sky_diffuse(-f.view) * T(17, 1.0) + T(18, 0.1) * baked * front * sky_diffuse(normal));
    return front * (glossy + diffuse) + through;
}

// `optical_depth` is that of all the hair in the pixel, and `correction` is LOD's, for shadows.
vec3 hair_radiance(fibre_params material, fragment strand, vec3 position, vec3 tangent, vec3 view,
                   float optical_depth, float correction)
{
    fibre f = fibre_make(material, pigment_absorption(material, strand), tangent, view);
    vec3 radiance = hair_from_sky(material, f, position, strand.visibility, optical_depth);
    float thickness = 1.0 - exp(-T(19, 0.5) * optical_depth);
    if (lighting.light_count == 0u)
        return radiance;
    uint i = 0u;
    do {
        arriving_light light = light_arrive(lighting.lights[i], position, vec3(0.0), T(20, 0.5), correction);
        incidence angles = incidence_of(f, light.direction);
        radiance += light.irradiance *
                    (light.unscattered * fibre_single(material, f, angles) +
                     fibre_multiple(material, f, angles, light.optical_depth, thickness));
    } while (++i < lighting.light_count);
    return radiance;
}
