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
    float scale, greatest_scale; // pixels a metre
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
    f.greatest_scale = view.focal / max(low.w - reach * length(view.w.xyz), view.near_w);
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

// Returns the number of workgroups. `cost` bounds the loop iterations that a segment takes.
uint groups_divide(float cost, inout bundle_draw draw)
{
    // Few strands, or long ones, are shared among teams of lanes to fill the workgroup.
    draw.team = 1u;
    while (draw.team < params.max_team && 16u * draw.team <= draw.segments &&
           2u * draw.team * draw.strands <= STRAND_GROUP_SIZE)
        draw.team *= 2u;
    draw.phases = uint(ceil(4.0 * cost / LANE_BUDGET));
    uint run = uint(clamp(LANE_BUDGET * float(draw.phases) / cost, 4.0, 512.0));
    draw.slice_segments = min(draw.team * run - 3u, draw.segments);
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
    float reach = style_reach(params.style, bundle) + params.strand_width;

    // One assembly serves every view, at the detail of the most demanding.
    float level = 0.0, scale = 0.0, greatest_scale = 0.0, longest_side = 0.0;
    draw.view_mask = 0u;
    draw.depth = draw.side = 0.0;
    for (uint i = 0u; i < params.view_count; i++) {
        strand_view view = params.views[i];
        footprint f = footprint_of(bundle, view, reach);
        if (!f.in_view)
            continue;
        level = max(level, min(f.diagonal / view.height * params.lambda, 1.0)); // eq. 2
        scale = max(scale, f.scale);
        greatest_scale = max(greatest_scale, f.greatest_scale * view.oblique);
        longest_side = max(longest_side, max(view.width, view.height));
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
    draw.solidity = mix(params.strand_width / draw.width, 1.0, 0.4);
    atomicAdd(totals.kept, uint(16.0 * float(bundle.strand_count) * draw.width / full_width + 0.5));
    atomicAdd(totals.visible, 16u * bundle.strand_count);
    if (params.count_strands != 0u)
        atomicAdd(totals.drawn, uint64_t(draw.strands));
    if (draw.view_mask == 0u)
        return;

    // A strand with fewer points than its bundle's longest may have the longest segments.
    float longest = 1.5 * max(segment, bundle.longest_segment / float(draw.subdivision)) + reach;
    float columns = min(longest * greatest_scale, longest_side) + 2.0;
    float rows = 1.5 * min(draw.width * greatest_scale, MAX_STRAND_PIXELS) + 3.0;
    uint groups = groups_divide(float(params.view_count) * (columns * rows + 4.0), draw);

    uint64_t before = atomicAdd(totals.cursor, 1ul << 32 | groups);
    draw.first_group = uint(before);
    draws[uint(before >> 32)] = draw;
    uint end = draw.first_group + groups;
    atomicMax(totals.dispatch.x, min(end, GROUPS_PER_ROW));
    atomicMax(totals.dispatch.y, (end + GROUPS_PER_ROW - 1u) / GROUPS_PER_ROW);
}
