#version 460
// A holdout hides what is behind it, and is itself transparent.
#include "shaders/device/fragment.glsl"

layout(location = 0) out vec4 result;

void main()
{
    gl_SampleMask[0] = samples_kept();
    result = vec4(0.0);
}
