#version 460
// A holdout hides what is behind it, and is itself transparent.
#include "shaders/device/albedo.glsl"

layout(location = 0) out vec4 result;

void main()
{
    surface_albedo();
    result = vec4(0.0);
}
