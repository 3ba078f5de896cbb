#version 460
// Keeps a mesh's cut-outs out of its shadow.
#include "shaders/common.glsl"
#include "shaders/surface.glsl"

void main()
{
    surface_albedo();
}
