// A mesh's own colour at a fragment, and its cut-outs.

layout(constant_id = 2) const bool HAS_TEXTURE = false;
layout(constant_id = 3) const bool HAS_CUTOUTS = false;

UNIFORM(0) params_block { mesh_params params; };
IMAGE(4) sampler2D base_texture;

layout(location = 0) in vec4 scene_position;
layout(location = 1) in vec3 scene_normal;
layout(location = 2) in vec2 surface_uv;
layout(location = 3) in vec4 surface_color;

vec3 surface_albedo()
{
    vec4 color = surface_color;
    if (HAS_TEXTURE)
        color *= texture(base_texture, surface_uv);
    if (HAS_CUTOUTS && color.a < params.alpha_cutoff)
        discard;
    return clamp(color.rgb, 0.0, 1.0);
}
