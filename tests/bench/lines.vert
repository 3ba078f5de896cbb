#version 460
#include "shaders/device/common.glsl"

UNIFORM(0) params_block { shade_params params; mesh_params instances; };

layout(location = 0) in vec4 position;
layout(location = 1) in vec3 tangent;
layout(location = 2) in uint tag_and_visibility;

layout(location = 0) out vec4 scene_position;
layout(location = 1) out vec4 scene_tangent;
layout(location = 2) flat out uint tag;

void main()
{
    vec4 point = vec4(position.xyz, 1.0);
    mat3x4 to_scene = mat3x4(instances.to_scene[0], instances.to_scene[1], instances.to_scene[2]);
    gl_Position = point * mat4(instances.clip[0], instances.clip[1], instances.clip[2], instances.clip[3]);
    scene_position = vec4(point * to_scene, position.w);
    scene_tangent = vec4(normalize(vec4(tangent, 0.0) * to_scene), float(tag_and_visibility & 255u) / 255.0);
    tag = tag_and_visibility >> 8;
}
