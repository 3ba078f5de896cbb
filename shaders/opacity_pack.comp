#version 460
// Turns a texel's layers into 16 bytes: the nearest depth, the total optical depth, and the depths
// at which the sum passes each of a rising series of levels. A stray hair far in front of the rest
// then costs no precision where the rest begins.
#include "shaders/common.glsl"

layout(local_size_x = STRAND_GROUP_SIZE) in;

UNIFORM(0) params_block { uint first_texel; };
BUFFER(0) readonly buffer nearest_block { uint nearest[]; };
BUFFER(1) readonly buffer layers_block { uvec4 layers[]; };
BUFFER(2) writeonly buffer map_block { uvec4 map[]; };

void main()
{
    uint texel = first_texel + gl_GlobalInvocationID.x;
    vec4 sums[OPACITY_LAYERS / 4];
    float total = 0.0;
    [[unroll]] for (uint i = 0u; i < OPACITY_LAYERS / 4; i++) {
        sums[i] = vec4(layers[texel * (OPACITY_LAYERS / 4) + i]) / OPTICAL_ONE;
        total += dot(sums[i], vec4(1.0));
    }
    // Level k of 6 is (1 + total)^((k / 6)^2) - 1. The last is a little short, to stay within the hair.
    float exponent = log2(1.0 + 0.995 * total);
    vec3 low_levels = exp2(exponent * vec3(1, 4, 9) / 36.0) - 1.0;
    vec3 high_levels = exp2(exponent * vec3(16, 25, 36) / 36.0) - 1.0;

    vec3 low = vec3(0.0), high = vec3(0.0); // in layers
    float passed = 0.0;
    [[unroll]] for (uint i = 0u; i < OPACITY_LAYERS; i++) {
        float sum = sums[i / 4u][i % 4u], inverse = 1.0 / (sum + 1e-9);
        low += clamp((low_levels - passed) * inverse, 0.0, 1.0);
        high += clamp((high_levels - passed) * inverse, 0.0, 1.0);
        passed += sum;
    }
    float start = 1.0 - float(nearest[texel]) / OPACITY_DEPTH_MAX;
    low = start + low * low / (OPACITY_LAYERS * OPACITY_LAYERS);
    high = start + high * high / (OPACITY_LAYERS * OPACITY_LAYERS);
    map[gl_GlobalInvocationID.x] =
        uvec4(packUnorm2x16(vec2(start, exponent / OPACITY_MAX_EXPONENT)), packUnorm2x16(low.xy),
              packUnorm2x16(vec2(low.z, high.x)), packUnorm2x16(high.yz));
}
