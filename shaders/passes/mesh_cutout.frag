#version 460
// Shades a part that has cut-outs. It is a shader of its own, since a sample mask can cost a device
// its early depth test.
#include "shaders/device/fragment.glsl"

layout(location = 0) out vec4 result;

void main()
{
    gl_SampleMask[0] = samples_kept();
    surface s = fragment_surface();
    result = vec4(gl_SampleMask[0] != 0 ? fragment_radiance(s) : vec3(0.0), 1.0);
}
