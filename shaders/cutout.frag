#version 460
// Keeps a mesh's cut-outs out of its shadow.
#include "shaders/albedo.glsl"

void main()
{
    surface_albedo();
}
