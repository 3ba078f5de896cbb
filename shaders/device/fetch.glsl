// A strand's control points, from a hair mesh or from a file's points. pipeline/assets/groom/assemble.h
// is the same in C.
#include "shaders/shared/strand.h"

layout(constant_id = CONSTANT_IS_HAIR_MESH) const bool IS_HAIR_MESH = true;
layout(constant_id = CONSTANT_IS_STYLED) const bool IS_STYLED = true;
layout(constant_id = CONSTANT_HAS_WIDTHS) const bool HAS_WIDTHS = false;

#ifndef HAS_OWN_PARAMS
UNIFORM(0) params_block { strand_params params; };
#endif
BUFFER(ASSEMBLY_BUNDLES) readonly buffer bundles_block { bundle_record bundles[]; };
BUFFER(ASSEMBLY_GUIDES) readonly buffer guides_block { guide_point guides[]; };
BUFFER(ASSEMBLY_STRANDS) readonly buffer strands_block { strand_record strands[]; };
BUFFER(ASSEMBLY_POINTS) readonly buffer points_block { uvec2 points[]; };
BUFFER(ASSEMBLY_REST_POINTS) readonly buffer rest_points_block { uvec2 rest_points[]; };
BUFFER(ASSEMBLY_WIDTHS) readonly buffer widths_block { uint widths[]; };

// A bundle's four guides at one control point. Each vector holds the four corners.
struct cage_ring {
    vec4 x, y, z;
    uvec4 outward, across; // three signed bytes each; `outward` has the visibility in its fourth
};

struct strand {
    strand_lots lots;
    quad_place root, shift;
    float span, segments;
    uint identity, cell;
    uint first_point;
    float last_point, thickest;
    vec3 box_min, box_step;
};

// The spline and the bilinear mix commute, so one spline for each corner serves the whole bundle.
cage_ring ring_evaluate(uvec4 corners, uint index, uint segments)
{
    uint intervals = params.layer_count - 1u;
    float at = params.style.kept * float(index * intervals) / float(segments);
    uint layer = min(uint(at), intervals - 1u);
    float t = at - float(layer);
    cage_ring ring;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        uint first = corners[corner] * params.layer_count;
        guide_point from = guides[first + layer], to = guides[first + layer + 1u];
        spline_point point = layer_spline(
            guides[first + max(layer, 1u) - 1u].position.xyz, from.position.xyz, to.position.xyz,
            guides[first + min(layer + 2u, intervals)].position.xyz, float(layer), float(intervals), t);
        strand_frame frame = frame_around(point.velocity, mix(from.normal.xyz, to.normal.xyz, t));
        ring.x[corner] = point.position.x;
        ring.y[corner] = point.position.y;
        ring.z[corner] = point.position.z;
        ring.outward[corner] =
            packSnorm4x8(vec4(frame.outward, mix(from.position.w, to.position.w, t)));
        ring.across[corner] = packSnorm4x8(vec4(frame.across, 0.0));
    }
    return ring;
}

vec4 quad_weights(float s, float t)
{
    return vec4(1.0 - s, s, s, 1.0 - s) * vec4(1.0 - t, 1.0 - t, t, t);
}

// The four corners' signed bytes, mixed.
vec4 bytes_mix(uvec4 corners, vec4 weights)
{
    ivec4 words = ivec4(corners);
    return weights * mat4(words << 24 >> 24, words << 16 >> 24, words << 8 >> 24, words >> 24);
}

strand mesh_strand(bundle_record bundle, bundle_draw draw, uint index)
{
    strand s;
    s.identity = strand_hash(draw.bundle, index);
    s.root = root_place(bundle, draw.bundle, index);
    mat3x4 corners = mat3x4(bundle.rest_roots[0], bundle.rest_roots[1], bundle.rest_roots[2]);
    vec3 along_s = vec4(s.root.t - 1.0, 1.0 - s.root.t, s.root.t, -s.root.t) * corners;
    vec3 along_t = vec4(s.root.s - 1.0, -s.root.s, s.root.s, 1.0 - s.root.s) * corners;
    s.lots = lots_draw(params.style, quad_weights(s.root.s, s.root.t) * corners, s.identity);
    s.shift = quad_step(along_s, along_t, s.lots.pull);
    s.span = params.style.kept *
             lock_span(bundle, s.root, quad_step(along_s, along_t, s.lots.to_lock));
    s.segments = float(draw.segments);
    s.cell = root_cell(bundle, s.root);
    return s;
}

// A control point is its position and its visibility.
vec4 mesh_point(strand s, cage_ring ring, float along)
{
    float closing = clump_closing(params.style, along);
    vec4 weights = quad_weights(s.root.s + s.shift.s * closing, s.root.t + s.shift.t * closing);
    vec4 outward = bytes_mix(ring.outward, weights);
    strand_frame frame =
        strand_frame(v3_unit(outward.xyz), v3_unit(bytes_mix(ring.across, weights).xyz));
    vec3 offset = style_offset(params.style, traits_of(params.style, s.lots), frame, along, s.span);
    mat3x4 corners = mat3x4(ring.x, ring.y, ring.z);
    // With the root's weights here, the compiler would keep them in four more registers.
    mat4x3 at = transpose(corners);
    vec3 unmoved = mix(mix(at[0], at[1], s.root.s), mix(at[3], at[2], s.root.s), s.root.t);
    return vec4(clump_apply(s.lots, unmoved, weights * corners) + offset,
                visibility_after(outward.w / 127.0, frame, offset));
}

vec4 point_unpack(uvec2 packed, vec3 box_min, vec3 box_step)
{
    ivec3 steps = ivec3(uvec3(packed.x, packed.x >> 19 | packed.y << 13, packed.y >> 6) & POINT_AXIS_MAX);
    return vec4(box_min + vec3(steps) * box_step,
                float(int(packed.y >> 25)) / POINT_VISIBILITY_MAX);
}

vec4 point_load(strand s, float index)
{
    return point_unpack(points[s.first_point + uint(clamp(index, 0.0, s.last_point))], s.box_min, s.box_step);
}

strand explicit_strand(bundle_record bundle, bundle_draw draw, uint index)
{
    strand_record record = strands[bundle.first_strand + index];
    strand s;
    s.identity = strand_hash(draw.bundle, index);
    s.cell = record.cell;
    s.first_point = record.first_point - params.first_point;
    s.last_point = float(record.point_count - 1u);
    s.thickest = bundle.thickest;
    s.box_min = bundle.box_min.xyz;
    s.box_step = bundle.box_size.xyz / POINT_AXIS_MAX;
    s.span = params.style.kept * record.span;
    s.segments = min(float(draw.segments), s.last_point * float(draw.subdivision));
    s.lots.end = 1.0;
    if (IS_STYLED) {
        vec4 rest_root = point_unpack(rest_points[s.first_point], bundle.rest_box_min.xyz,
                                      bundle.rest_box_size.xyz / POINT_AXIS_MAX);
        s.lots = lots_draw(params.style, rest_root.xyz, s.identity);
    }
    return s;
}

vec4 explicit_point(strand s, float along)
{
    float at = along * params.style.kept * s.last_point;
    float interval = min(floor(at), s.last_point - 1.0);
    vec4 from = point_load(s, interval), to = point_load(s, interval + 1.0);
    spline_point base = point_spline(point_load(s, interval - 1.0).xyz, from.xyz, to.xyz,
                                     point_load(s, interval + 2.0).xyz, at - interval);
    float visibility = mix(from.w, to.w, at - interval);
    if (!IS_STYLED)
        return vec4(base.position, visibility);
    strand_frame frame = frame_around(base.velocity, base.position);
    vec3 offset = style_offset(params.style, traits_of(params.style, s.lots), frame, along, s.span);
    return vec4(base.position + offset, visibility_after(visibility, frame, offset));
}

// `index` counts segments from the root, and `along` is the share of what is drawn.
float strand_width_at(strand s, float index, float along)
{
    if (!HAS_WIDTHS)
        return width_tapered(params.style, 1.0, along);
    float at = min(index / s.segments, 1.0) * params.style.kept * s.last_point;
    float interval = min(floor(at), s.last_point - 1.0);
    uint from = params.first_point + s.first_point + uint(interval), to = from + 1u;
    return width_tapered(params.style,
                         mix(width_unpack(widths[from >> 2], from, s.thickest),
                             width_unpack(widths[to >> 2], to, s.thickest), at - interval),
                         along);
}
