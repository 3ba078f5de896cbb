// Cooperative strand assembly (Lipp et al., section 3.1.1 and listing 1). A workgroup takes strands
// of one bundle, and evaluates the bundle's splines once, into shared memory. A team of lanes takes
// each strand. Every control point is evaluated once: the lanes take the points in turn, and each
// gets the three before its own by shuffling. The shader that includes this defines segment_draw.
#extension GL_KHR_shader_subgroup_shuffle : require
#include "shaders/device/fetch.glsl"

layout(local_size_x = STRAND_GROUP_SIZE) in;

BUFFER(ASSEMBLY_TOTALS) readonly buffer totals_block { draw_totals totals; };
BUFFER(ASSEMBLY_DRAWS) readonly buffer draws_block { bundle_draw draws[]; };

// Shared memory limits how many workgroups a GPU runs at once, so this holds only one slice.
shared cage_ring cage[IS_HAIR_MESH ? MAX_CAGE_SEGMENTS + 3 : 1];

struct segment_end {
    vec3 position, tangent; // the tangent is not normalised
    float along, visibility;
    float width; // as a multiple of the draw's
};

struct segment {
    segment_end from, to;
    uint strand, index, tag, phase;
};

void segment_draw(bundle_draw draw, segment piece);

// The draws are sorted by their first workgroup.
bundle_draw draw_find(uint group)
{
    uint low = 0u, high = uint(totals.cursor >> 32);
    do {
        uint middle = (low + high) / 2u;
        bool is_before = draws[middle].first_group <= group;
        low = is_before ? middle : low;
        high = is_before ? high : middle;
    } while (high - low > 1u);
    return draws[low];
}

// `held` has the first and the last point in the cage.
vec4 strand_point(strand s, int index, ivec2 held)
{
    int clamped = clamp(index, held.x, held.y);
    float along = min(float(clamped) / s.segments, 1.0);
    return IS_HAIR_MESH ? mesh_point(s, cage[clamped - held.x], along) : explicit_point(s, along);
}

// The point before a lane's `next` one is its neighbour's. For the first lane of a team, it is the
// one that the last lane held in the round before.
vec4 point_before(vec4 next, vec4 held, uint team)
{
    uint lane = gl_SubgroupInvocationID, last = team - 1u;
    return subgroupShuffle((lane & last) == last ? held : next, lane & ~last | lane - 1u & last);
}

void main()
{
    // The parts of a pass take the workgroups in turn, which gives each an even share of the work.
    uint group =
        (gl_WorkGroupID.y * GROUPS_PER_ROW + gl_WorkGroupID.x) * params.part_count + params.part;
    if (group >= uint(totals.cursor))
        return;
    bundle_draw draw = draw_find(group);
    bundle_record bundle = bundles[draw.bundle];
    uint slices = (draw.segments + draw.slice_segments - 1u) / draw.slice_segments;
    uint part = group - draw.first_group;
    int slice_begin = int(part / draw.phases % slices * draw.slice_segments);
    int slice_end = min(slice_begin + int(draw.slice_segments), int(draw.segments));
    ivec2 held = ivec2(max(slice_begin - 1, 0), min(slice_end + 1, int(draw.segments)));

    if (IS_HAIR_MESH) {
        int i = held.x + int(gl_LocalInvocationIndex);
        do {
            if (i <= held.y)
                cage[i - held.x] = ring_evaluate(bundle.guides, i, draw.segments);
            i += STRAND_GROUP_SIZE;
        } while (i <= held.y);
        barrier();
    }

    // Counting by subgroups puts a team's lanes side by side in one, whatever its size.
    uint lane = gl_SubgroupID * (STRAND_GROUP_SIZE / gl_NumSubgroups) + gl_SubgroupInvocationID;
    segment piece;
    piece.phase = part % draw.phases;
    piece.strand = (part / (draw.phases * slices) * STRAND_GROUP_SIZE + lane) / draw.team;
    if (piece.strand >= draw.strands)
        return;
    strand s = IS_HAIR_MESH ? mesh_strand(bundle, draw, piece.strand)
                            : explicit_strand(bundle, draw, piece.strand);
    piece.tag = key_tag(s.identity, s.cell);
    float cut = s.lots.end * s.segments;

    // A segment's tangents need the points on either side, so drawing runs two points behind. A
    // team's lanes agree on every condition here, and so they all take part in each shuffle.
    float end = min(cut, float(slice_end));
    int team = int(draw.team), member = int(gl_SubgroupInvocationID) & team - 1;
    int first = slice_begin - 3 - team; // the segment of the team's first lane
    vec4 before, from = vec4(0.0), to = from, after = from;
    do {
        [[dont_unroll]] do {
            first += team;
            vec4 next = strand_point(s, first + member + 2, held);
            vec4 second = point_before(next, after, draw.team);
            vec4 third = point_before(second, to, draw.team);
            before = point_before(third, from, draw.team);
            from = third;
            to = second;
            after = next;
        } while (first + team <= slice_begin);

        int at = first + member;
        float drawn = min(cut - float(at), 1.0);
        vec4 tip = mix(from, to, drawn);
        // The chord decides at a fold, where the central difference is zero.
        vec3 bias = 0.01 * (to.xyz - from.xyz);
        // Without `precise`, Mesa adds the bias for each fragment, and keeps it in three registers.
        precise vec3 leaving = to.xyz - before.xyz + bias, arriving = after.xyz - from.xyz + bias;
        piece.index = at;
        piece.from = segment_end(from.xyz, leaving, float(at) / cut, from.w, 0.0);
        piece.to = segment_end(tip.xyz, arriving, (float(at) + drawn) / cut, tip.w, 0.0);
        piece.from.width = strand_width_at(s, max(float(at), 0.0), piece.from.along);
        piece.to.width = strand_width_at(s, max(float(at) + drawn, 0.0), piece.to.along);
        if (at >= slice_begin && float(at) < end)
            segment_draw(draw, piece);
    } while (float(first + team) < end);
}
