// The light that arrives at a point: shadows, the environment, and other objects in its way.
#include "shaders/equirect.glsl"

layout(constant_id = 0) const bool HAS_PROBE = true;
layout(constant_id = 1) const uint OCCLUDERS = MAX_OCCLUDERS;

UNIFORM(1) lighting_block { lighting_params lighting; };
BUFFER(7) readonly buffer opacity_block { uvec4 opacity_maps[]; };
IMAGE(0) sampler3D probe;
IMAGE(1) sampler2DShadow depth_maps;
IMAGE(2) sampler3D first_occluder;
IMAGE(3) sampler3D second_occluder;

// The inverse of opacity_pack.comp.
float texel_optical_depth(uvec4 texel, float depth)
{
    ivec4 low = ivec4(texel & 0xffffu), high = ivec4(texel >> 16);
    vec3 begins = vec3(low.x, high.yz), middles = vec3(low.yzw), ends = vec3(high.yzw);
    float at = depth * 65535.0;
    vec3 passed = clamp((at - begins) / (middles - begins + 0.5), 0.0, 1.0) +
                  clamp((at - middles) / (ends - middles + 0.5), 0.0, 1.0);
    float level = dot(passed, vec3(1.0 / 6.0));
    return exp2(float(high.x) * (OPACITY_MAX_EXPONENT / 65535.0) * level * level) - 1.0;
}

// Returns the fraction of the light that meets no strand, and the mean number that it meets. Each
// texel is evaluated with its own depths before the four are mixed.
vec2 hair_shadow(caster_record caster, vec3 position, float bias, float correction)
{
    vec4 point = vec4(position, 1.0);
    float w = dot(caster.w, point);
    vec2 place = vec2(dot(caster.x, point), dot(caster.y, point)) / max(w, 1e-20);
    if (!(w > 0.0 && all(lessThan(abs(place), vec2(caster.edge)))))
        return vec2(1.0, 0.0);
    float depth = dot(caster.depth, point) - bias * caster.texel * w * length(caster.depth.xyz);
    float side = float(caster.side);
    vec2 at = clamp((0.5 + 0.5 * place) * side - 0.5, 0.0, side - 1.001);
    uint first = caster.first_texel + uint(at.y) * caster.side + uint(at.x);
    vec4 optical = vec4(texel_optical_depth(opacity_maps[first], depth),
                        texel_optical_depth(opacity_maps[first + 1u], depth),
                        texel_optical_depth(opacity_maps[first + caster.side], depth),
                        texel_optical_depth(opacity_maps[first + caster.side + 1u], depth));
    optical = max(optical - correction, 0.0);
    vec2 f = fract(at);
    vec4 weights = vec4(1.0 - f.x, f.x, 1.0 - f.x, f.x) * vec4(1.0 - f.yy, f.yy);
    return vec2(dot(weights, exp(-optical)), dot(weights, optical));
}

// `lift` moves the point off its own surface, in texels.
float mesh_shadow(caster_record caster, vec3 position, vec3 lift)
{
    vec4 point = vec4(position + lift * (caster.texel * dot(caster.w, vec4(position, 1.0))), 1.0);
    float w = dot(caster.w, point);
    vec3 place = vec3(dot(caster.x, point), dot(caster.y, point), dot(caster.depth, point)) / max(w, 1e-20);
    if (!(w > 0.0 && all(lessThan(abs(place.xy), vec2(caster.edge)))))
        return 1.0;
    vec2 at = caster.tint.xy + caster.tint.z * place.xy;
    float lit = 0.0;
    [[unroll]] for (int i = 0; i < 4; i++) {
        vec2 offset = caster.tint.w * (vec2(i & 1, i >> 1) * 1.5 - 0.75);
        lit += 0.25 * textureLod(depth_maps, vec3(at + offset, max(place.z, 0.0)), 0.0);
    }
    return lit;
}

struct arriving_light {
    vec3 direction;   // towards the light
    vec3 irradiance;  // past every other object
    float unscattered, optical_depth; // within the receiver's own hair
};

// `normal` is zero for hair. `correction` is taken off its own optical depth.
arriving_light light_arrive(light_record light, vec3 position, vec3 normal, float bias, float correction)
{
    vec3 towards = light.vector.xyz - light.vector.w * position;
    float distance_squared = max(dot(towards, towards), 1e-12);
    arriving_light arriving = arriving_light(towards * inversesqrt(distance_squared),
                                             light.color.rgb / distance_squared, 1.0, 0.0);
    if (light.hair_casters != 0u) {
        uint i = light.first_caster;
        do {
            caster_record caster = lighting.casters[i];
            bool is_own = caster.tint.w != 0.0;
            vec2 shadow = hair_shadow(caster, position, bias, is_own ? correction : 0.0);
            // What another groom scatters forward arrives tinted by it.
            vec3 scattered = max(exp(-caster.tint.rgb * shadow.y) - exp(-shadow.y), 0.0);
            arriving.irradiance *= is_own ? vec3(1.0) : shadow.x + 0.7 * scattered;
            arriving.unscattered *= is_own ? shadow.x : 1.0;
            arriving.optical_depth += is_own ? shadow.y : 0.0;
        } while (++i < light.first_caster + light.hair_casters);
    }
    if (light.mesh_casters != 0u) {
        uint i = light.first_caster + light.hair_casters, end = i + light.mesh_casters;
        do
            arriving.irradiance *=
                mesh_shadow(lighting.casters[i], position, 2.0 * normal + 1.5 * arriving.direction);
        while (++i < end);
    }
    return arriving;
}

vec3 to_environment(vec3 direction)
{
    return turn_about_y(direction, lighting.environment_cos, lighting.environment_sin);
}

// Irradiance / pi, from spherical harmonics.
vec3 sky_diffuse(vec3 normal)
{
    if (!HAS_PROBE)
        return lighting.environment_color.rgb;
    vec3 n = to_environment(normal);
    vec4 sum = lighting.harmonics[0] + lighting.harmonics[1] * n.y + lighting.harmonics[2] * n.z +
               lighting.harmonics[3] * n.x + lighting.harmonics[4] * (n.x * n.y) +
               lighting.harmonics[5] * (n.y * n.z) + lighting.harmonics[6] * (3.0 * n.z * n.z - 1.0) +
               lighting.harmonics[7] * (n.x * n.z) + lighting.harmonics[8] * (n.x * n.x - n.y * n.y);
    return lighting.environment_color.rgb * max(sum.rgb, 0.0);
}

// Radiance in a GGX lobe, from the pre-filtered map.
vec3 sky_glossy(vec3 direction, float roughness)
{
    if (!HAS_PROBE)
        return lighting.environment_color.rgb;
    vec3 at = vec3(equirect_place(to_environment(direction)), roughness - 0.5 / ENVIRONMENT_LEVELS);
    return lighting.environment_color.rgb * textureLod(probe, at, 0.0).rgb;
}

// Visibility towards a direction d is w + dot(xyz, d).
vec4 occluder_visibility(occluder_record occluder, sampler3D volume, vec3 position)
{
    vec4 point = vec4(position, 1.0);
    vec3 at = vec3(dot(occluder.x, point), dot(occluder.y, point), dot(occluder.z, point));
    vec4 moments = textureLod(volume, at, 0.0);
    vec3 towards_sky = 2.0 * (moments.xyz - 128.0 / 255.0);
    vec3 turned = towards_sky.x * v3_unit(occluder.x.xyz) + towards_sky.y * v3_unit(occluder.y.xyz) +
                  towards_sky.z * v3_unit(occluder.z.xyz);
    // The volume's border must not show as an edge.
    vec3 inside = clamp(12.0 * min(at, 1.0 - at), 0.0, 1.0);
    return mix(vec4(0.0, 0.0, 0.0, 1.0), vec4(turned, moments.w),
               inside.x * inside.y * inside.z * occluder.tint.w);
}

struct surroundings {
    vec4 first, second;
};

surroundings surroundings_at(vec3 position)
{
    surroundings s = surroundings(vec4(0.0, 0.0, 0.0, 1.0), vec4(0.0, 0.0, 0.0, 1.0));
    if (OCCLUDERS > 0u)
        s.first = occluder_visibility(lighting.occluders[0], first_occluder, position);
    if (OCCLUDERS > 1u)
        s.second = occluder_visibility(lighting.occluders[1], second_occluder, position);
    return s;
}

// The share of the sky's light from around a direction that gets past the neighbours, or comes
// back from them.
vec3 sky_share(surroundings s, vec3 direction)
{
    vec2 visible = clamp(vec2(dot(s.first, vec4(direction, 1.0)), dot(s.second, vec4(direction, 1.0))), 0.0, 1.0);
    return mix(lighting.occluders[0].tint.rgb, vec3(1.0), visible.x) *
           mix(lighting.occluders[1].tint.rgb, vec3(1.0), visible.y);
}
