// Strand assembly in C, LANES strands of one bundle at a time. shaders/device/assemble.glsl is the
// device's; both style with shaders/shared/strand.h.
#ifndef GROOMD_PIPELINE_ASSETS_GROOM_ASSEMBLE_H
#define GROOMD_PIPELINE_ASSETS_GROOM_ASSEMBLE_H

#include "pipeline/assets/groom/groom.h"
#include "pipeline/base/simd_load.h"
#include "shaders/shared/strand.h"

enum { CAGE_POSITION = 0, CAGE_OUTWARD = 3, CAGE_ACROSS = 6, CAGE_VISIBILITY = 9, CAGE_VALUES };

struct assembly {
    const struct groom *groom;
    style_params style;
    bool is_styled;
    uint32_t bundle_index, segments, subdivision;
    // A hair mesh's four guides at each control point, as c0 + c1 s + c2 t + c3 s t.
    float cage[CAGE_VALUES][4][MAX_SEGMENTS + LANES];
    float rest_roots[3][4]; // x, y and z of the roots at rest, in the same form
};

struct strand_lanes {
    strand_traits traits;
    quad_place root, shift;
    real span, segments;
    real cut;      // where it ends, in segments; 0 in a lane with no strand
    bits identity; // a hash
    bits cell;     // u and v
    bits first_point;
    real last_point;
};

struct control_point {
    v3 position;
    real visibility;
};

SHARED v3 xyz_of(real4 value)
{
    return v3_make(value.x, value.y, value.z);
}

// One guide at a control point in each lane. `at` counts its layers.
SHARED void guide_evaluate(const guide_point *guide, float intervals, real at,
                           real values[CAGE_VALUES])
{
    real layer = real_min(real_floor(at), splat(intervals - 1)), t = at - layer;
    real4 points[4];
    UNROLLED
    for (int i = 0; i < 4; i++)
        points[i] = reals_gather(guide->position, sizeof *guide,
                                 bits_of(real_clamp(layer + (float)(i - 1), 0, intervals)));
    spline_point point = layer_spline(xyz_of(points[0]), xyz_of(points[1]), xyz_of(points[2]),
                                      xyz_of(points[3]), layer, splat(intervals), t);
    strand_frame frame = frame_around(
        point.velocity,
        v3_mix(xyz_of(reals_gather(guide[0].normal, sizeof *guide, bits_of(layer))),
               xyz_of(reals_gather(guide[1].normal, sizeof *guide, bits_of(layer))), t));
    memcpy(values + CAGE_POSITION, &point.position, sizeof(v3));
    memcpy(values + CAGE_OUTWARD, &frame.outward, sizeof(v3));
    memcpy(values + CAGE_ACROSS, &frame.across, sizeof(v3));
    values[CAGE_VISIBILITY] = real_mix(points[1].w, points[2].w, t);
}

// The spline and the bilinear mix commute, so one spline for each corner serves the whole bundle.
SHARED void cage_fill(struct assembly *assembly)
{
    const struct groom *groom = assembly->groom;
    const uint32_t *guides = groom->bundles[assembly->bundle_index].guides;
    float intervals = (float)(groom->layer_count - 1), segments = (float)assembly->segments;
    for (uint32_t first = 0; first <= assembly->segments; first += LANES) {
        real index = real_min(real_of(lane_indices() + first), splat(segments));
        real corners[4][CAGE_VALUES];
        for (int corner = 0; corner < 4; corner++)
            guide_evaluate(groom->guides + (size_t)groom->layer_count * guides[corner], intervals,
                           assembly->style.kept * (index * intervals) / segments, corners[corner]);
        for (int k = 0; k < CAGE_VALUES; k++) {
            real along_s = corners[1][k] - corners[0][k];
            const real terms[4] = {corners[0][k], along_s, corners[3][k] - corners[0][k],
                                   corners[2][k] - corners[3][k] - along_s};
            UNROLLED
            for (int term = 0; term < 4; term++)
                memcpy(&assembly->cage[k][term][first], &terms[term], sizeof *terms);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        const float *roots = groom->bundles[assembly->bundle_index].rest_roots[axis];
        float along_s = roots[1] - roots[0];
        memcpy(assembly->rest_roots[axis],
               (float[4]){roots[0], along_s, roots[3] - roots[0], roots[2] - roots[3] - along_s},
               sizeof(float[4]));
    }
}

SHARED real cage_value(const struct assembly *assembly, int value, uint32_t index, quad_place at)
{
    const float(*terms)[MAX_SEGMENTS + LANES] = assembly->cage[value];
    return terms[0][index] + at.s * terms[1][index] +
           at.t * (terms[2][index] + at.s * terms[3][index]);
}

SHARED v3 cage_vector(const struct assembly *assembly, int first, uint32_t index, quad_place at)
{
    return v3_make(cage_value(assembly, first, index, at),
                   cage_value(assembly, first + 1, index, at),
                   cage_value(assembly, first + 2, index, at));
}

SHARED v3 rest_root(const struct assembly *assembly, quad_place at)
{
    real root[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const float *terms = assembly->rest_roots[axis];
        root[axis] = terms[0] + at.s * terms[1] + at.t * (terms[2] + at.s * terms[3]);
    }
    return v3_make(root[0], root[1], root[2]);
}

// The rest roots' derivative by s, which is term 1, or by t, which is term 2, at the other
// coordinate.
SHARED v3 roots_slope(const struct assembly *assembly, int term, real other)
{
    real slope[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        slope[axis] = assembly->rest_roots[axis][term] + other * assembly->rest_roots[axis][3];
    return v3_make(slope[0], slope[1], slope[2]);
}

// Set the assembly's groom, style and is_styled first.
SHARED void assembly_begin(struct assembly *assembly, uint32_t bundle, uint32_t segments,
                           uint32_t subdivision)
{
    assembly->bundle_index = bundle;
    assembly->segments = segments;
    assembly->subdivision = subdivision;
    if (assembly->groom->layer_count)
        cage_fill(assembly);
}

SHARED struct control_point point_unpack(const uint64_t *points, bits at, const float4 box_min,
                                         const float4 box_size)
{
    struct word_pairs packed = pairs_gather(points, sizeof *points, at);
    bits low = packed.low, high = packed.high;
    const bits axes[3] = {low, low >> 19 | high << 13, high >> 6};
    real position[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        position[axis] = box_min[axis] +
                         real_of(axes[axis] & POINT_AXIS_MAX) * (box_size[axis] / POINT_AXIS_MAX);
    return (struct control_point){v3_make(position[0], position[1], position[2]),
                                  real_of(high >> 25) * (1.0f / POINT_VISIBILITY_MAX)};
}

SHARED struct control_point points_load(const struct assembly *assembly,
                                        const struct strand_lanes *lanes, real index)
{
    const bundle_record *bundle = &assembly->groom->bundles[assembly->bundle_index];
    bits at = lanes->first_point + bits_of(real_min(real_max(index, splat(0)), lanes->last_point));
    return point_unpack(assembly->groom->points, at, bundle->box_min, bundle->box_size);
}

SHARED void mesh_lanes_begin(const struct assembly *assembly, bits index,
                             struct strand_lanes *lanes)
{
    const bundle_record *bundle = &assembly->groom->bundles[assembly->bundle_index];
    quad_place at = root_place(*bundle, assembly->bundle_index, index);
    v3 along_s = roots_slope(assembly, 1, at.t), along_t = roots_slope(assembly, 2, at.s);
    lanes->traits = traits_of(assembly->style,
                              lots_draw(assembly->style, rest_root(assembly, at), lanes->identity));
    lanes->root = at;
    lanes->shift = quad_step(along_s, along_t, lanes->traits.lots.pull);
    lanes->span = lock_span(*bundle, at, quad_step(along_s, along_t, lanes->traits.lots.to_lock));
    lanes->segments = splat((float)assembly->segments);
    lanes->cell = root_cell(*bundle, at);
}

SHARED void explicit_lanes_begin(const struct assembly *assembly, bits index,
                                 struct strand_lanes *lanes)
{
    const struct groom *groom = assembly->groom;
    const bundle_record *bundle = &groom->bundles[assembly->bundle_index];
    bits4 strand =
        records_gather(groom->strands + bundle->first_strand, sizeof(strand_record), index);
    lanes->first_point = strand.x;
    lanes->last_point = real_of(strand.y - 1);
    lanes->cell = strand.z;
    lanes->span = (real)strand.w;
    lanes->segments = real_min(splat((float)assembly->segments),
                               lanes->last_point * (float)assembly->subdivision);
    lanes->traits.lots.end = splat(1);
    if (assembly->is_styled)
        lanes->traits = traits_of(
            assembly->style, lots_draw(assembly->style,
                                       point_unpack(groom->rest_points, lanes->first_point,
                                                    bundle->rest_box_min, bundle->rest_box_size)
                                           .position,
                                       lanes->identity));
}

// Takes the bundle's strands from `first` on, of the `count` that are drawn.
SHARED void lanes_begin(const struct assembly *assembly, uint32_t first, uint32_t count,
                        struct strand_lanes *lanes)
{
    whole is_live = lane_indices() + first < count;
    bits index = bits_choose(is_live, lane_indices() + first, splat_bits(first));
    lanes->identity = strand_hash(assembly->bundle_index, index);
    if (assembly->groom->layer_count)
        mesh_lanes_begin(assembly, index, lanes);
    else
        explicit_lanes_begin(assembly, index, lanes);
    lanes->span *= assembly->style.kept;
    lanes->cut = real_choose(is_live, lanes->traits.lots.end * lanes->segments, splat(0));
}

SHARED struct control_point mesh_point(const struct assembly *assembly,
                                       const struct strand_lanes *lanes, uint32_t index)
{
    real along = splat((float)index / (float)assembly->segments);
    real closing = clump_closing(assembly->style, along);
    quad_place at = {lanes->root.s + lanes->shift.s * closing,
                     lanes->root.t + lanes->shift.t * closing};
    strand_frame frame = {v3_unit(cage_vector(assembly, CAGE_OUTWARD, index, at)),
                          v3_unit(cage_vector(assembly, CAGE_ACROSS, index, at))};
    v3 offset = style_offset(assembly->style, lanes->traits, frame, along, lanes->span);
    return (struct control_point){
        v3_add(clump_apply(lanes->traits.lots,
                           cage_vector(assembly, CAGE_POSITION, index, lanes->root),
                           cage_vector(assembly, CAGE_POSITION, index, at)),
               offset),
        visibility_after(cage_value(assembly, CAGE_VISIBILITY, index, at), frame, offset)};
}

SHARED struct control_point explicit_point(const struct assembly *assembly,
                                           const struct strand_lanes *lanes, uint32_t index)
{
    real along = real_min(splat((float)index) / lanes->segments, splat(1));
    real at = along * assembly->style.kept * lanes->last_point;
    real interval = real_min(real_floor(at), lanes->last_point - 1.0f);
    struct control_point from = points_load(assembly, lanes, interval);
    struct control_point to = points_load(assembly, lanes, interval + 1.0f);
    spline_point base = point_spline(
        points_load(assembly, lanes, interval - 1.0f).position, from.position, to.position,
        points_load(assembly, lanes, interval + 2.0f).position, at - interval);
    struct control_point point = {base.position,
                                  real_mix(from.visibility, to.visibility, at - interval)};
    if (assembly->is_styled) {
        strand_frame frame = frame_around(base.velocity, base.position);
        v3 offset = style_offset(assembly->style, lanes->traits, frame, along, lanes->span);
        point.position = v3_add(point.position, offset);
        point.visibility = visibility_after(point.visibility, frame, offset);
    }
    return point;
}

// `index` runs up to the assembly's segments. A lane with fewer repeats its tip.
SHARED struct control_point lanes_point(const struct assembly *assembly,
                                        const struct strand_lanes *lanes, uint32_t index)
{
    return assembly->groom->layer_count ? mesh_point(assembly, lanes, index)
                                        : explicit_point(assembly, lanes, index);
}

// As a multiple of the strand width. `index` counts segments from the root, and `along` is the
// share of what is drawn.
SHARED real lanes_width(const struct assembly *assembly, const struct strand_lanes *lanes,
                        real index, real along)
{
    const struct groom *groom = assembly->groom;
    if (!groom->widths)
        return width_tapered(assembly->style, splat(1), along);
    float thickest = groom->bundles[assembly->bundle_index].thickest;
    real at = real_clamp(index / lanes->segments, 0, 1) * assembly->style.kept * lanes->last_point;
    real interval = real_min(real_floor(at), lanes->last_point - 1.0f);
    bits from = lanes->first_point + bits_of(interval), to = from + 1;
    return width_tapered(
        assembly->style,
        real_mix(width_unpack(words_gather(groom->widths, from >> 2), from, thickest),
                 width_unpack(words_gather(groom->widths, to >> 2), to, thickest), at - interval),
        along);
}

#endif
