#version 460
// Places a mesh's vertices, for the camera or for a light.
#include "shaders/device/common.glsl"

UNIFORM(0) params_block { mesh_params params; };

// The two w are the baked sky visibility of the outside and of the inside.
layout(location = 0) in vec4 position;
layout(location = 1) in vec4 normal;
layout(location = 2) in vec4 uvs;
layout(location = 3) in vec4 color;

layout(location = 0) out vec4 scene_position;
layout(location = 1) out vec4 scene_normal;
layout(location = 2) out vec4 surface_uvs;
layout(location = 3) out vec4 surface_color;
layout(location = 4) out vec4 covered_uvs;

// A blended part is drawn twice, and must have the same depths both times.
invariant gl_Position;

void main()
{
    vec4 point = vec4(position.xyz, 1.0);
    gl_Position = point * mat4(params.clip[0], params.clip[1], params.clip[2], params.clip[3]);
    scene_position = vec4(point * mat3x4(params.to_scene[0], params.to_scene[1], params.to_scene[2]), position.w);
    scene_normal =
        vec4(normal.xyz * mat3(params.to_normal[0].xyz, params.to_normal[1].xyz, params.to_normal[2].xyz), normal.w);
    surface_uvs = covered_uvs = uvs;
    surface_color = color;
}
