// What every shader begins with.
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#extension GL_EXT_shader_atomic_int64 : require

#include "shaders/interface.h"
#include "shaders/lanes.glsl"

#include "shaders/curve.h"

const float PI = 3.14159265;

// The bindings are numbered as in struct gpu_bindings.
#define UNIFORM(index) layout(binding = FIRST_UNIFORM + index, std140) uniform
#define BUFFER(index) layout(binding = FIRST_BUFFER + index, std430)
#define IMAGE(index) layout(binding = FIRST_IMAGE + index) uniform

float square(float x)
{
    return x * x;
}

uvec2 color_pack(vec4 color)
{
    color = clamp(color, 0.0, 60000.0);
    return uvec2(packHalf2x16(color.rg), packHalf2x16(color.ba));
}

vec4 color_unpack(uvec2 packed)
{
    return vec4(unpackHalf2x16(packed.x), unpackHalf2x16(packed.y));
}

vec3 srgb_decode(vec3 encoded)
{
    return mix(encoded / 12.92, pow((encoded + 0.055) / 1.055, vec3(2.4)),
               greaterThan(encoded, vec3(0.04045)));
}

vec3 srgb_encode(vec3 linear)
{
    return mix(linear * 12.92, 1.055 * pow(max(linear, 1e-6), vec3(1.0 / 2.4)) - 0.055,
               greaterThan(linear, vec3(0.0031308)));
}

// A pixel's index in a rectangle of left, top, right and bottom, and whether it is in there.
uint rect_index(ivec4 rect, ivec2 pixel)
{
    return uint((pixel.y - rect.y) * (rect.z - rect.x) + pixel.x - rect.x);
}

bool rect_holds(ivec4 rect, ivec2 pixel)
{
    return all(greaterThanEqual(pixel, rect.xy)) && all(lessThan(pixel, rect.zw));
}

vec3 window_ray(window_params window, vec2 at)
{
    return window.ray.xyz + at.x * window.ray_dx.xyz + at.y * window.ray_dy.xyz;
}
