#version 460
// Reconstructs each pixel's colour and alpha (Lipp et al., section 3.3), and blends it with the
// grooms that came before.
#include "shaders/common.glsl"
#include "shaders/gbuffer.glsl"
#include "shaders/shaded.glsl"

layout(local_size_x = PIXEL_GROUP_SIDE, local_size_y = PIXEL_GROUP_SIDE) in;
layout(constant_id = 0) const uint MODE = FILTER_AUTO;

UNIFORM(0) params_block { shade_params params; };
#define T(index, value) ((value) + params.tune[(index) / 4][(index) % 4])
BUFFER(0) readonly buffer gbuffer_block { uvec4 gbuffer[]; };
BUFFER(2) readonly buffer shaded_block { uvec4 shaded_pixels[]; };
BUFFER(4) readonly buffer meshes_block { uvec4 meshes[]; };
// A premultiplied colour, its depth, and the alpha of what is in front of the meshes' edges.
BUFFER(5) buffer hair_block { uvec4 hair[]; };

// The paper's thresholds belong to a projection that it does not state. These keep their ratio,
// as fractions of the groom's depth.
const float NEIGHBOUR_DEPTH = 0.058, MISMATCH_DEPTH = 0.02;

shaded_pixel shaded_at(ivec2 pixel)
{
    ivec4 region = params.window.region;
    ivec2 clamped = clamp(pixel, region.xy, region.zw - 1);
    uvec4 packed = shaded_pixels[params.window.first_region_pixel + rect_index(region, clamped)];
    return shaded_unpack(clamped == pixel ? packed : uvec4(0u));
}

vec2 screen_tangent(fragment f, ivec2 pixel)
{
    vec3 tangent = f.tangent * mat3(params.to_scene[0].xyz, params.to_scene[1].xyz, params.to_scene[2].xyz);
    vec3 dx = params.window.ray_dx.xyz, dy = params.window.ray_dy.xyz, axis = cross(dx, dy);
    vec3 ray = window_ray(params.window, vec2(pixel) + 0.5);
    vec3 flattened = v3_unit(tangent - ray * (dot(tangent, axis) / dot(ray, axis)));
    return normalize(vec2(dot(flattened, normalize(dx)) + 1e-6, dot(flattened, normalize(dy))));
}

// Eqs. 9 and 10 and the alpha estimate, by the prose where listing 2 differs from it.
vec4 paper_filter(ivec2 pixel, shaded_pixel own, fragment front, fragment center)
{
    // A strand that misses the centre borrows its colour, over whatever is behind it.
    bool is_promoted = own.hits == 0.0 || own.depth - front.depth >= MISMATCH_DEPTH;
    vec2 tangent = screen_tangent(is_promoted ? front : center, pixel);
    float depth = is_promoted ? front.depth : own.depth;
    int radius = int(params.radius);
    vec2 sigmas = float(radius) * vec2(params.sigma_parallel, params.sigma_perpendicular);
    vec4 sum = vec4(0.0);
    float center_hits = 0.0, conservative_hits = 0.0, near_hits = 0.0;
    ivec2 offset = ivec2(-radius);
    do {
        shaded_pixel other = shaded_at(pixel + offset);
        vec2 apart = vec2(dot(vec2(offset), tangent), dot(vec2(offset), vec2(-tangent.y, tangent.x)));
        bool is_near = abs(other.depth - depth) <= NEIGHBOUR_DEPTH;
        bool in_strip = abs(apart.y) <= 0.5;
        center_hits += in_strip ? other.hits : 0.0;
        near_hits += in_strip && is_near ? other.hits : 0.0;
        conservative_hits += in_strip && other.is_touched ? 1.0 : 0.0;

        vec3 difference = is_promoted ? vec3(0.0) : (other.rest - own.rest) / params.sigma_color;
        apart /= sigmas;
        float weight = exp(-min(dot(apart, apart) + dot(difference, difference), 30.0));
        // Neighbours at another depth are a last resort, for a pixel that has no others.
        sum += other.hits * weight * (is_near ? 1.0 : 1e-15) * vec4(other.rest, 1.0);
        offset = offset.x < radius ? offset + ivec2(1, 0) : ivec2(-radius, offset.y + 1);
    } while (offset.y <= radius);

    vec3 color = sum.rgb / max(sum.a, 1e-36);
    if (is_promoted && own.hits > 0.0)
        color = mix(own.rest, color, near_hits / conservative_hits);
    return vec4(color, center_hits / conservative_hits);
}

// The front strand is known exactly. What shows beside it is a random sample, so that is averaged
// along the hair, where its neighbours have the same chances.
vec3 auto_color(ivec2 pixel, shaded_pixel own, fragment front, fragment center, float alpha)
{
    vec2 tangent = screen_tangent(own.hits > 0.0 && params.window.samples == 1u ? center : front, pixel);
    float depth = params.window.near + params.window.depth_range * own.depth;
    float strand_pixels = params.window.strand_pixels / depth;
    // Wide strands and many samples leave less noise to remove.
    float reach = T(21, 0.6) * float(params.radius) * inversesqrt(sqrt(float(params.window.samples))) / max(strand_pixels, 1.0);
    float per_step = 1.0 / (reach * params.sigma_parallel * max(abs(tangent.x), abs(tangent.y)));
    vec2 advance = tangent / max(abs(tangent.x), abs(tangent.y));
    ivec2 aside = abs(tangent.x) > abs(tangent.y) ? ivec2(0, 1) : ivec2(1, 0);
    float sideways = square(T(22, 0.2) / (reach * params.sigma_perpendicular));

    vec4 sum = vec4(0.0);
    int steps = (2 * int(params.radius) + 2) / 4, i = -steps - 1;
    do {
        // The first and last taps are beside the pixel.
        bool is_aside = abs(i) > steps;
        ivec2 offset = is_aside ? sign(i) * aside : ivec2(round(float(i) * advance));
        shaded_pixel other = shaded_at(pixel + offset);
        float apart = (other.depth - own.depth) / (NEIGHBOUR_DEPTH * T(23, 1.0));
        float weight = exp(-(is_aside ? sideways : square(float(i) * per_step))) / (1.0 + apart * apart);
        weight = other.is_touched ? weight : 0.0;
        sum += weight * (other.hits * vec4(other.rest, 1.0) + T(24, 0.05) * vec4(other.front, 1.0));
    } while (++i <= steps + 1);
    return mix(sum.rgb / sum.a, own.front, min(T(25, 1.0) * front.coverage / max(alpha, 1e-6), 1.0));
}

// The nearer goes on top. The depth of the two follows what each adds to the picture.
void hair_blend(uint index, vec4 color, float depth, float front_alpha)
{
    uvec4 held = hair[index];
    vec4 other = color_unpack(held.xy);
    float other_depth = uintBitsToFloat(held.z), other_front = uintBitsToFloat(held.w);
    bool is_nearer = depth < other_depth;
    color *= is_nearer ? 1.0 : 1.0 - other.a;
    other *= is_nearer ? 1.0 - color.a : 1.0;
    depth = mix(depth, other_depth, other.a / max(color.a + other.a, 1e-9));
    hair[index] = uvec4(color_pack(color + other),
                        floatBitsToUint(vec2(depth, front_alpha + other_front * (1.0 - front_alpha))));
}

void main()
{
    ivec2 pixel = params.window.region.xy + ivec2(gl_GlobalInvocationID.xy);
    if (!rect_holds(params.window.region, pixel))
        return;
    uint index = params.window.first_region_pixel + rect_index(params.window.region, pixel);
    uvec4 keys = gbuffer[2u * index];
    if (keys.w == KEY_EMPTY)
        return;
    uvec4 sums = gbuffer[2u * index + 1u];
    shaded_pixel own = shaded_at(pixel);
    fragment front = key_unpack(keys.zw), center = key_unpack(keys.y == KEY_EMPTY ? keys.zw : keys.xy);

    // A mesh's edge hides this much of the hair behind it.
    uint window_index = params.window.first_pixel + rect_index(params.window.rect, pixel);
    float hidden = params.window.has_meshes != 0u ? float(meshes[window_index].z & 7u) / 4.0 : 0.0;

    vec4 color;
    vec2 alphas; // in front of that edge, and behind it
    if (MODE == FILTER_AUTO) {
        // Once the front is full, what was added behind it depends on the order of drawing.
        alphas = sums.x >= OPTICAL_FULL ? vec2(1.0, 0.0)
                                        : 1.0 - exp(-vec2(min(sums.xy, OPTICAL_FULL)) / OPTICAL_ONE);
        color.rgb = auto_color(pixel, own, front, center, alphas.x + alphas.y - alphas.x * alphas.y);
    } else {
        color = MODE == FILTER_PAPER      ? paper_filter(pixel, own, front, center)
                : params.shades_front != 0u ? vec4(own.front, 1.0)
                                            : vec4(own.rest, own.hits);
        alphas = own.depth < uintBitsToFloat(sums.z) ? vec2(color.a, 0.0) : vec2(0.0, color.a);
    }
    color.a = alphas.x + (1.0 - alphas.x) * (1.0 - hidden) * alphas.y;
    float depth = front.coverage > 0.5 * color.a ? front.depth : own.depth;
    hair_blend(window_index, vec4(color.rgb * color.a, color.a),
               params.window.near + params.window.depth_range * depth, alphas.x);
}
