#version 460
// Shades an opaque part of a mesh.
#include "shaders/device/fragment.glsl"

layout(location = 0) out vec4 result;

void main()
{
    result = vec4(fragment_radiance(fragment_surface()), 1.0);
}
