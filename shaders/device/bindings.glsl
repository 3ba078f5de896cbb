// How the passes that work on pixels read their inputs on the device. Define PARAMS first, as the
// type of the pass's own block. pipeline/native/bindings.h is the same on the host.
#define pass_inputs int // C passes its inputs along in one of these
#define params_of(from) params
#define lighting_of(from) lighting
#define totals_of(from) totals
#define constant_of(from, name) name

layout(constant_id = CONSTANT_HAS_PROBE) const uint HAS_PROBE = 0u;
layout(constant_id = CONSTANT_OCCLUDER_COUNT) const uint OCCLUDER_COUNT = 0u;
layout(constant_id = CONSTANT_SHOWS_DEBUG) const uint SHOWS_DEBUG = 0u;
layout(constant_id = CONSTANT_HAS_FILE_COLORS) const uint HAS_FILE_COLORS = 0u;
layout(constant_id = CONSTANT_FILTER_MODE) const uint FILTER_MODE = 0u;
layout(constant_id = CONSTANT_SHOWS_MAP) const uint SHOWS_MAP = 0u;
layout(constant_id = CONSTANT_HAS_TEXTURE) const uint HAS_TEXTURE = 0u;
layout(constant_id = CONSTANT_HAS_MAPS) const uint HAS_MAPS = 0u;
layout(constant_id = CONSTANT_HAS_BLENDED) const uint HAS_BLENDED = 0u;

UNIFORM(0) params_block { PARAMS params; };
UNIFORM(1) lighting_block { lighting_params lighting; };
BUFFER(BUFFER_GBUFFER) readonly buffer gbuffer_block { uvec4 gbuffer[]; };
BUFFER(BUFFER_SAMPLES) readonly buffer samples_block { uint sample_words[]; };
BUFFER(BUFFER_SHADED) readonly buffer shaded_block { uvec4 shaded[]; };
BUFFER(BUFFER_TOTALS) readonly buffer totals_block { draw_totals totals; };
BUFFER(BUFFER_MESHES) readonly buffer meshes_block { uvec4 meshes[]; };
#ifdef WRITES_HAIR
BUFFER(BUFFER_HAIR) buffer hair_block { uvec4 hair[]; };
#else
BUFFER(BUFFER_HAIR) readonly buffer hair_block { uvec4 hair[]; };
#endif
BUFFER(BUFFER_OPACITY) readonly buffer opacity_block { uvec4 opacity[]; };
BUFFER(BUFFER_MASKS) readonly buffer masks_block { uint masks[]; };
BUFFER(BUFFER_BLENDED) readonly buffer blended_block { uvec4 blended[]; };
IMAGE(IMAGE_PROBE) sampler3D probe;
IMAGE(IMAGE_DEPTH_MAPS) sampler2DShadow depth_maps;
IMAGE(IMAGE_DEPTH_MAPS) sampler2D depth_texels;
IMAGE(IMAGE_OCCLUDERS) sampler3D first_occluder;
IMAGE(IMAGE_OCCLUDERS + 1) sampler3D second_occluder;
IMAGE(IMAGE_TABLE) sampler2D table;
IMAGE(IMAGE_COLORS) sampler3D file_colors;
IMAGE(IMAGE_OWN_VOLUME) sampler3D own_volume;

#define gbuffer_load(from, index) gbuffer[index]
#define gbuffer_word_load(from, index) gbuffer[(index) / 4u][(index) % 4u]
#define sample_word_load(from, index) sample_words[index]
#define mask_load(from, index) masks[index]
#define shaded_load(from, index) shaded[index]
#define meshes_load(from, index) meshes[index]
#define hair_load(from, index) hair[index]
#define blended_load(from, index) blended[index]
#define opacity_load(from, index) opacity[index]

#define probe_sample(from, u, v, level) textureLod(probe, vec3(u, v, level), 0.0)
#define table_sample(from, u, v) textureLod(table, vec2(u, v), 0.0)
#define file_color_sample(from, at) textureLod(file_colors, at, 0.0)
#define own_volume_sample(from, at) textureLod(own_volume, at, 0.0)
#define occluder_sample(from, index, at)                                                           \
    ((index) == 0u ? textureLod(first_occluder, at, 0.0) : textureLod(second_occluder, at, 0.0))

#define depth_map_load(from, u, v)                                                                 \
    texelFetch(depth_texels, ivec2(vec2(u, v) * float(textureSize(depth_texels, 0).x)), 0).x

// The lit fraction of the 4 x 4 texels around a place, with the weights of a cubic B-spline. Four
// filtered comparisons give just that.
float depth_map_sample(pass_inputs from, float u, float v, float depth)
{
    float side = float(textureSize(depth_maps, 0).x);
    vec2 at = vec2(u, v) * side - 0.5, second = floor(at) + 0.5, f = at - floor(at), g = 1.0 - f;
    vec4 outer = vec4(g * g * g, f * f * f) / 6.0;
    vec4 weights = outer + 2.0 / 3.0 - vec4(f * f * (1.0 - 0.5 * f), g * g * (1.0 - 0.5 * g));
    vec4 places = (second.xyxy + vec4(0.0, 0.0, 1.0, 1.0) + vec4(-outer.xy, outer.zw) / weights) / side;
    return weights.y * (weights.x * textureLod(depth_maps, vec3(places.xy, depth), 0.0) +
                        weights.z * textureLod(depth_maps, vec3(places.zy, depth), 0.0)) +
           weights.w * (weights.x * textureLod(depth_maps, vec3(places.xw, depth), 0.0) +
                        weights.z * textureLod(depth_maps, vec3(places.zw, depth), 0.0));
}
