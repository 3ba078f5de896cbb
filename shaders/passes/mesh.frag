#version 460
// Shades a mesh.
#include "shaders/device/albedo.glsl"
#include "shaders/shared/surface.h"

layout(location = 0) out vec4 result;

void main()
{
    vec3 position = scene_position.xyz;
    vec3 facing = cross(v3_unit(dFdx(position)), v3_unit(dFdy(position)));
    vec3 albedo = surface_albedo();
    rgb radiance = surface_radiance(0, params, surface_point(position, scene_normal.xyz, facing,
                                                             rgb_make(albedo.r, albedo.g, albedo.b),
                                                             scene_position.w, scene_normal.w));
    result = vec4(min(vec3(radiance.at[0], radiance.at[1], radiance.at[2]), 60000.0), 1.0);
}
