#version 460
// Keeps a mesh's cut-outs out of its shadow.
#include "shaders/device/albedo.glsl"

void main()
{
    surface_albedo();
}
