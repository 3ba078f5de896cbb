// A mesh's own colour at a fragment, and its cut-outs.
#define PARAMS mesh_params
#include "shaders/device/common.glsl"
#include "shaders/device/bindings.glsl"

layout(location = 0) in vec4 scene_position;
layout(location = 1) in vec4 scene_normal;
layout(location = 2) in vec2 surface_uv;
layout(location = 3) in vec4 surface_color;

vec3 surface_albedo()
{
    vec4 color = surface_color;
    if (HAS_TEXTURE != 0u)
        color *= texture(table, surface_uv);
    if (HAS_CUTOUTS != 0u && color.a < params.alpha_cutoff)
        discard;
    return clamp(color.rgb, 0.0, 1.0);
}
