#version 460
// Shades a mesh: a Lambertian base under a GGX highlight.
#include "shaders/common.glsl"
#include "shaders/lighting.glsl"
#include "shaders/surface.glsl"

layout(location = 0) out vec4 result;

// Schlick's term. A specular of 0.5 is the usual 4% head on, and 0 has no highlight at any angle.
float fresnel(float cosine)
{
    float grazing = 1.0 - cosine;
    return mix(0.08 * params.specular, min(2.0 * params.specular, 1.0) * (1.0 - params.roughness),
               square(square(grazing)) * grazing);
}

float highlight(vec3 normal, vec3 view, vec3 light)
{
    float alpha = max(square(params.roughness), 0.003);
    vec3 halfway = v3_unit(view + light);
    float to_light = max(dot(normal, light), 0.0), to_view = max(dot(normal, view), 1e-3);
    float distribution = square(alpha / (square(dot(normal, halfway)) * (alpha * alpha - 1.0) + 1.0)) / PI;
    float masking = 0.5 / mix(2.0 * to_light * to_view, to_light + to_view, alpha);
    return distribution * masking * fresnel(clamp(dot(view, halfway), 0.0, 1.0)) * to_light;
}

void main()
{
    vec3 position = scene_position.xyz, view = v3_unit(params.eye.xyz - position);
    // Either side of a triangle may be seen, however it is wound.
    vec3 facing = cross(v3_unit(dFdx(position)), v3_unit(dFdy(position)));
    facing = v3_unit(dot(facing, view) < 0.0 ? -facing : facing);
    vec3 normal = v3_unit(v3_unit(scene_normal) + 1e-6 * facing);
    normal = dot(normal, facing) < -0.2 ? -normal : normal;
    vec3 albedo = surface_albedo();

    // Where the mesh hides the sky, it sends back some light of its own.
    float open = clamp(scene_position.w, 0.0, 1.0);
    vec3 bounced = open / (1.0 - 0.9 * albedo * (1.0 - open));
    vec3 share = sky_share(surroundings_at(position), normal);
    float to_view = clamp(dot(normal, view), 0.0, 1.0);
    vec3 radiance = share * (albedo * bounced * sky_diffuse(normal) +
                             open * fresnel(to_view) * sky_glossy(reflect(-view, normal), params.roughness));
    if (lighting.light_count != 0u) {
        uint i = 0u;
        do {
            arriving_light light = light_arrive(lighting.lights[i], position, normal, 0.0, 0.0);
            radiance += light.irradiance * (albedo / PI * max(dot(normal, light.direction), 0.0) +
                                            highlight(normal, view, light.direction));
        } while (++i < lighting.light_count);
    }
    result = vec4(min(radiance, 60000.0), 1.0);
}
