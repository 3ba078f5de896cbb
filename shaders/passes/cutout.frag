#version 460
// Keeps a mesh's cut-outs out of its shadow.
#include "shaders/device/fragment.glsl"

void main()
{
    if (is_cut_out(vec2(0.0)))
        discard;
}
