#version 460
// Puts four samples into the blended buffer: first their colours, and then their opacities.
#define PARAMS pixel_params
#include "shaders/device/pixel.glsl"

#include "shaders/shared/blended.h"

layout(constant_id = CONSTANT_ADDS_OPACITY) const uint ADDS_OPACITY = 0u;

BUFFER(BUFFER_OUTPUT) buffer output_block { uvec4 results[]; };
IMAGE(0) sampler2DMS colors;

void pixel_run(float x, float y)
{
    vec4 sum = vec4(0.0);
    [[unroll]] for (int i = 0; i < 4; i++) {
        vec4 drawn = texelFetch(colors, ivec2(gl_GlobalInvocationID.xy), i);
        sum = vec4(sum.rgb + 0.25 * drawn.rgb, max(sum.a, drawn.a));
    }
    uint index = params.tile.first_pixel + rect_index(params.tile.rect, x, y);
    blended_pixel layer = blended_unpack(results[index]);
    if (ADDS_OPACITY != 0u) {
        layer.opacity = rgb_make(sum.r, sum.g, sum.b);
        layer.nearness = sum.a;
    } else {
        layer.color = rgb_make(sum.r, sum.g, sum.b);
    }
    results[index] = blended_pack(layer);
}
