#version 460
// Puts the baseline's picture into the hair buffer.
#define PARAMS pixel_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/color.h"

layout(constant_id = CONSTANT_SAMPLES) const bool IS_MULTISAMPLED = false;

BUFFER(BUFFER_OUTPUT) writeonly buffer output_block { uvec4 results[]; };
IMAGE(0) sampler2D single;
IMAGE(1) sampler2DMS multiple;

void pixel_run(float x, float y)
{
    ivec2 at = ivec2(x, y);
    vec4 color = !IS_MULTISAMPLED ? texelFetch(single, at, 0)
                                      : (texelFetch(multiple, at, 0) + texelFetch(multiple, at, 1) +
                                         texelFetch(multiple, at, 2) + texelFetch(multiple, at, 3)) / 4.0;
    results[rect_index(params.tile.region, x, y)] = layer_pack(rgb_make(color.r, color.g, color.b), color.a, 0u, 0u);
}
