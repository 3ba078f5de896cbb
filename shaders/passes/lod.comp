#version 460
// Chooses each bundle's strand and control point counts (Lipp et al., eqs. 1-5), culls it, and
// divides its work among workgroups for one indirect dispatch.
#include "shaders/device/common.glsl"
#include "shaders/shared/style_bounds.h"

layout(local_size_x = STRAND_GROUP_SIZE) in;

UNIFORM(0) params_block { strand_params params; };
BUFFER(ASSEMBLY_TOTALS) buffer totals_block { draw_totals totals; };
BUFFER(ASSEMBLY_DRAWS) writeonly buffer draws_block { bundle_draw draws[]; };
BUFFER(ASSEMBLY_BUNDLES) readonly buffer bundles_block { bundle_record bundles[]; };
BUFFER(ASSEMBLY_GUIDES) readonly buffer guides_block { guide_point guides[]; };

const float PAPER_MAX_POINTS = 127.0;
// lavapipe ends every loop of an invocation after 65,535 iterations in all. On a GPU the same
// bound keeps a few huge segments from holding up the pass.
const float LANE_BUDGET = 56000.0;

// A bundle in one view.
struct footprint {
    bool in_view, in_region;
    float diagonal;            // of its box on the screen, in pixels
    float scale;               // pixels a metre
    float depth, side;
};

// The planes that bound a rectangle, as the columns of a matrix, facing inwards.
mat4 rect_planes(strand_view view, vec4 rect)
{
    rect += vec4(-2.0, -2.0, 2.0, 2.0);
    mat4 planes = mat4(view.x - rect.x * view.w, view.y - rect.y * view.w,
                       rect.z * view.w - view.x, rect.w * view.w - view.y);
    [[unroll]] for (int i = 0; i < 4; i++)
        planes[i] /= length(planes[i].xyz);
    return planes;
}

// Eq. 3 goes over a hair mesh's layers. Elsewhere the bundle's box will do. `reach` pads either.
footprint footprint_of(bundle_record bundle, strand_view view, float reach)
{
    mat4 view_planes = rect_planes(view, vec4(0.0, 0.0, view.width, view.height));
    mat4 region_planes = rect_planes(view, vec4(view.region));
    vec4 in_view = vec4(-FAR_AWAY), in_region = vec4(-FAR_AWAY);
    vec4 low = vec4(FAR_AWAY), high = vec4(-FAR_AWAY); // x, y, depth, w
    bool by_layers = params.layer_count != 0u && params.lod_mode == LOD_PAPER;
    uint count = by_layers ? params.layer_count : 2u;
    for (uint layer = 0u; layer < count; layer++) {
        [[unroll]] for (uint corner = 0u; corner < 4u; corner++) {
            vec3 side = vec3(corner & 1u, corner >> 1, layer);
            vec4 point = vec4(!by_layers
                                  ? bundle.box_min.xyz + side * bundle.box_size.xyz
                                  : guides[bundle.guides[corner] * count + layer].position.xyz,
                              1.0);
            float w = dot(view.w, point);
            vec2 pixel = vec2(dot(view.x, point), dot(view.y, point)) / max(w, view.near_w);
            vec4 projected = vec4(pixel, dot(view.depth, point), w);
            low = min(low, projected);
            high = max(high, projected);
            in_view = max(in_view, point * view_planes);
            in_region = max(in_region, point * region_planes);
        }
    }
    footprint f;
    f.in_view = high.z + reach * length(view.depth.xyz) > 0.0 &&
                all(greaterThan(in_view, vec4(-reach)));
    f.in_region = f.in_view && all(greaterThan(in_region, vec4(-reach))) &&
                  view.region.z > view.region.x;
    f.scale = view.focal / max(0.5 * (low.w + high.w), view.near_w);
    f.diagonal = low.w < view.near_w ? FAR_AWAY : length(high.xy - low.xy + 2.0 * reach * f.scale);
    f.depth = 0.5 * (low.z + high.z);
    f.side = 0.5 * (low.x + high.x);
    return f;
}

// `level` is the paper's L.
void paper_choose(bundle_record bundle, float level, float offset, inout bundle_draw draw)
{
    float count = float(bundle.strand_count);
    draw.strands = uint(clamp(ceil(level * (count + offset)), 1.0, count)); // eq. 1
    uint layers = params.layer_count == 0u ? min(bundle.own_segments + 1u, 3u) : params.layer_count;
    uint raw = max(uint(sqrt(level) * PAPER_MAX_POINTS), max(layers, 3u)); // eq. 4
    uint points = (1u << findMSB(raw - 1u)) + 1u;                          // eq. 5
    draw.segments = min(max(points, layers) - 1u, draw.segments);
}

// Returns the fraction of the strands that are kept.
float auto_choose(bundle_record bundle, float scale, float offset, inout bundle_draw draw)
{
    float fraction = auto_fraction(params.lambda, scale, params.groom_size, params.strand_width, float(params.strand_count));
    float count = float(bundle.strand_count);
    draw.strands = uint(clamp(floor(fraction * count + offset), 1.0, count));

    // A file's few points are joined by a curve where their corners would show.
    draw.subdivision = max(draw.subdivision, 8u);
    uint most = params.layer_count == 0u ? max(draw.segments, 8u * bundle.own_segments) : MAX_SEGMENTS;
    // However far away, a strand must stay where its shadow map has it.
    float tolerance = min(0.5 / scale, 0.002) / params.lambda;
    draw.segments = uint(clamp(ceil(segments_within(params.style, bundle, tolerance)), 2.0, most));
    return fraction;
}

// The least and the greatest dot(row, p) over the points p within `reach` of a bundle's box.
vec2 row_range(vec4 row, bundle_record bundle, float reach)
{
    vec3 half_size = 0.5 * bundle.box_size.xyz;
    float middle = dot(row, vec4(bundle.box_min.xyz + half_size, 1.0));
    float spread = dot(abs(row.xyz), half_size) + reach * length(row.xyz);
    return vec2(middle - spread, middle + spread);
}

// Bounds the loop iterations that line_draw takes for one segment of a bundle in one view.
float segment_cost(bundle_record bundle, strand_view view, float reach, float longest, float width)
{
    float nearest = max(row_range(view.w, bundle, reach).x, view.near_w);
    float scale = view.focal / nearest, stretch = view.oblique * scale;

    // A bundle beside the eye crosses the near plane, but outside the view. Lines are clipped to
    // the view and a margin, and there a point's w is at least its offset from the view's axis
    // divided by the half side.
    float margin = 0.75 * min(width * scale, MAX_STRAND_PIXELS) + 3.0;
    vec2 half_sides = 0.5 * vec2(view.width, view.height);
    vec2 across = row_range(view.x - half_sides.x * view.w, bundle, reach);
    vec2 down = row_range(view.y - half_sides.y * view.w, bundle, reach);
    vec2 offsets = vec2(max(across.x, -across.y), max(down.x, -down.y)) / (half_sides + margin);
    scale = view.focal / max(nearest, max(offsets.x, offsets.y));
    stretch = min(stretch, view.oblique * scale * (1.0 + margin / min(half_sides.x, half_sides.y)));

    ivec2 sides = view.region.zw - view.region.xy;
    float columns = min(longest * stretch, float(max(sides.x, sides.y))) + 2.0;
    float rows = 1.5 * min(width * scale, MAX_STRAND_PIXELS) + 3.0;
    return columns * rows + 4.0;
}

// Returns the number of workgroups. `cost` bounds the loop iterations that a segment takes.
uint groups_divide(float cost, inout bundle_draw draw)
{
    // Few strands, or long ones, are shared among teams of lanes to fill the workgroup.
    draw.team = 1u;
    while (4.0 * cost <= LANE_BUDGET && draw.team < params.max_team &&
           16u * draw.team <= draw.segments && 2u * draw.team * draw.strands <= STRAND_GROUP_SIZE)
        draw.team *= 2u;
    // Each lane draws up to `run` segments. A team of several gives up three turns to the points
    // around its slice, so it needs a run of four.
    draw.phases = uint(ceil(cost / LANE_BUDGET));
    uint run = uint(clamp(LANE_BUDGET * float(draw.phases) / cost, 1.0, 509.0));
    draw.slice_segments = min(draw.team == 1u ? run : draw.team * run - 3u, draw.segments);
    if (params.layer_count != 0u && draw.slice_segments > MAX_CAGE_SEGMENTS) {
        uint even_slices = (draw.segments + MAX_CAGE_SEGMENTS - 1u) / MAX_CAGE_SEGMENTS;
        draw.slice_segments = (draw.segments + even_slices - 1u) / even_slices;
    }
    uint slices = (draw.segments + draw.slice_segments - 1u) / draw.slice_segments;
    return (draw.strands * draw.team + STRAND_GROUP_SIZE - 1u) / STRAND_GROUP_SIZE * slices *
           draw.phases;
}

void main()
{
    if (gl_GlobalInvocationID.x == 0u)
        totals.dispatch.z = 1u;
    bundle_draw draw;
    draw.bundle = params.first_bundle + min(gl_GlobalInvocationID.x, params.bundle_count - 1u);
    bundle_record bundle = bundles[draw.bundle];
    float reach = style_reach(params.style, bundle) + params.strand_width * bundle.thickest;

    // One assembly serves every view, at the detail of the most demanding.
    float level = 0.0, scale = 0.0;
    draw.view_mask = 0u;
    draw.depth = draw.side = 0.0;
    for (uint i = 0u; i < params.view_count; i++) {
        strand_view view = params.views[i];
        footprint f = footprint_of(bundle, view, reach);
        if (!f.in_view)
            continue;
        level = max(level, min(f.diagonal / view.height * params.lambda, 1.0)); // eq. 2
        scale = max(scale, f.scale);
        draw.view_mask |= uint(f.in_region) << i;
        draw.depth += f.depth;
        draw.side += f.side;
    }
    if (scale == 0.0 || bundle.strand_count == 0u || gl_GlobalInvocationID.x >= params.bundle_count)
        return;

    uint full_segments = max(params.full_segments, bundle.own_segments);
    float offset = random_unit(scramble(draw.bundle + 0x51ed270bu)); // the paper's delta
    draw.strands = bundle.strand_count;
    draw.segments = full_segments;
    draw.subdivision = params.full_segments == 0u ? 1u : MAX_SEGMENTS;
    draw.level = 1.0;
    float widest = FAR_AWAY;
    if (params.lod_mode == LOD_PAPER) {
        paper_choose(bundle, level, offset, draw);
        draw.level = level;
        widest = max(params.strand_width, 1.0 / scale); // its lines are one pixel wide
    } else if (params.lod_mode == LOD_AUTO) {
        draw.level = auto_choose(bundle, scale, offset, draw);
    } else if (params.lod_mode == LOD_SHADOW) {
        // This must not depend on the views, or a map would on the others that are built with it.
        draw.strands = uint(ceil(params.shadow_fraction * float(bundle.strand_count)));
        float needed = ceil(segments_within(params.style, bundle, params.shadow_tolerance));
        draw.segments = uint(clamp(needed, 1.0, float(full_segments)));
    }

    // What is kept makes up for the missing strands, and for the curls that fewer points cut short.
    float kept_length = params.style.kept * bundle.speed;
    float segment = kept_length / float(draw.segments);
    float lost = float(bundle.strand_count) / float(draw.strands) *
                 style_stretch(params.style, kept_length / float(full_segments)) /
                 style_stretch(params.style, segment);
    float full_width = params.strand_width * lost;
    draw.width = params.widen != 0u ? min(full_width, widest) : params.strand_width;
    // Widened strands are spread more evenly than by chance, and solid ones would cover too much.
    // A shadow map has so few that they lie nearly by chance.
    draw.solidity = mix(params.strand_width / draw.width, 1.0, params.lod_mode == LOD_SHADOW ? 0.85 : 0.4);
    atomicAdd(totals.kept, uint(16.0 * float(bundle.strand_count) * draw.width / full_width + 0.5));
    atomicAdd(totals.visible, 16u * bundle.strand_count);
    if (params.count_strands != 0u)
        atomicAdd(totals.drawn, uint64_t(draw.strands));
    if (draw.view_mask == 0u)
        return;

    // A strand with fewer points than its bundle's longest may have the longest segments.
    float longest = 1.5 * max(segment, bundle.longest_segment / float(draw.subdivision)) + reach;
    float cost = 0.0;
    for (uint views = draw.view_mask; views != 0u; views &= views - 1u)
        cost += segment_cost(bundle, params.views[findLSB(views)], reach, longest,
                             draw.width * bundle.thickest);
    uint groups = groups_divide(cost, draw);

    uint slices = (draw.segments + draw.slice_segments - 1u) / draw.slice_segments;
    atomicAdd(totals.points, uint64_t(draw.strands) * (draw.phases * (draw.segments + 3u * slices)));

    uint64_t before = atomicAdd(totals.cursor, 1ul << 32 | groups);
    draw.first_group = uint(before);
    draws[uint(before >> 32)] = draw;
    uint end = (draw.first_group + groups + params.part_count - 1u) / params.part_count;
    atomicMax(totals.dispatch.x, min(end, GROUPS_PER_ROW));
    atomicMax(totals.dispatch.y, (end + GROUPS_PER_ROW - 1u) / GROUPS_PER_ROW);
}
