// Strand assembly in C, LANES strands of one bundle at a time. shaders/assemble.glsl is the
// device's; both style with shaders/strand.h.
#ifndef GROOMD_PIPELINE_GROOM_ASSEMBLE_H
#define GROOMD_PIPELINE_GROOM_ASSEMBLE_H

#include "pipeline/groom/groom.h"
#include "shaders/strand.h"

enum { CAGE_POSITION = 0, CAGE_OUTWARD = 3, CAGE_ACROSS = 6, CAGE_VISIBILITY = 9, CAGE_VALUES };

struct assembly {
    const struct groom *groom;
    style_params style;
    bool is_styled;
    uint32_t bundle_index, segments, subdivision;
    // A hair mesh's four guides at each control point, as c0 + c1 s + c2 t + c3 s t.
    float cage[MAX_SEGMENTS + 1][CAGE_VALUES][4];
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

SHARED v3 guides_load(const guide_point *const guides[4], uint32_t layer, bool normals)
{
    v3 loaded = {0};
    for (int corner = 0; corner < 4; corner++) {
        const float *value =
            normals ? guides[corner][layer].normal : guides[corner][layer].position;
        loaded.x[corner] = value[0];
        loaded.y[corner] = value[1];
        loaded.z[corner] = value[2];
    }
    return loaded;
}

// The spline and the bilinear mix commute, so one spline for each corner serves the whole bundle.
SHARED void cage_fill(struct assembly *assembly)
{
    const struct groom *groom = assembly->groom;
    const guide_point *guides[4];
    for (int corner = 0; corner < 4; corner++)
        guides[corner] = groom->guides + (size_t)groom->layer_count *
                                             groom->bundles[assembly->bundle_index].guides[corner];
    uint32_t intervals = groom->layer_count - 1;
    for (uint32_t i = 0; i <= assembly->segments; i++) {
        float at = assembly->style.kept * (float)(i * intervals) / (float)assembly->segments;
        uint32_t layer = (uint32_t)at < intervals ? (uint32_t)at : intervals - 1;
        real t = splat(at - (float)layer), visibility = {0};
        spline_point point =
            layer_spline(guides_load(guides, layer ? layer - 1 : 0, false),
                         guides_load(guides, layer, false), guides_load(guides, layer + 1, false),
                         guides_load(guides, layer + 2 < intervals ? layer + 2 : intervals, false),
                         splat((float)layer), splat((float)intervals), t);
        strand_frame frame =
            frame_around(point.velocity, v3_mix(guides_load(guides, layer, true),
                                                guides_load(guides, layer + 1, true), t));
        for (int corner = 0; corner < 4; corner++)
            visibility[corner] = guides[corner][layer].position[3] * (1 - t[0]) +
                                 guides[corner][layer + 1].position[3] * t[0];
        const real values[CAGE_VALUES] = {
            point.position.x, point.position.y, point.position.z, frame.outward.x, frame.outward.y,
            frame.outward.z,  frame.across.x,   frame.across.y,   frame.across.z,  visibility};
        for (int k = 0; k < CAGE_VALUES; k++) {
            float *terms = assembly->cage[i][k];
            terms[0] = values[k][0];
            terms[1] = values[k][1] - values[k][0];
            terms[2] = values[k][3] - values[k][0];
            terms[3] = values[k][2] - values[k][3] - terms[1];
        }
    }
}

SHARED real cage_value(const float terms[4], quad_place at)
{
    return terms[0] + at.s * terms[1] + at.t * (terms[2] + at.s * terms[3]);
}

SHARED v3 cage_vector(const float terms[3][4], quad_place at)
{
    return v3_make(cage_value(terms[0], at), cage_value(terms[1], at), cage_value(terms[2], at));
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

SHARED struct control_point points_load(const struct assembly *assembly,
                                        const struct strand_lanes *lanes, real index)
{
    const bundle_record *bundle = &assembly->groom->bundles[assembly->bundle_index];
    bits at = lanes->first_point + bits_of(real_min(real_max(index, splat(0)), lanes->last_point));
    bits low = {0}, high = {0};
    for (int lane = 0; lane < LANES; lane++) {
        uint64_t packed = assembly->groom->points[at[lane]];
        low[lane] = (uint32_t)packed;
        high[lane] = (uint32_t)(packed >> 32);
    }
    const bits axes[3] = {low, low >> 19 | high << 13, high >> 6};
    real position[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        position[axis] = bundle->box_min[axis] + real_of(axes[axis] & POINT_AXIS_MAX) *
                                                     (bundle->box_size[axis] / POINT_AXIS_MAX);
    return (struct control_point){v3_make(position[0], position[1], position[2]),
                                  real_of(high >> 25) * (1.0f / POINT_VISIBILITY_MAX)};
}

SHARED void mesh_lanes_begin(const struct assembly *assembly, bits index,
                             struct strand_lanes *lanes)
{
    const bundle_record *bundle = &assembly->groom->bundles[assembly->bundle_index];
    const float(*roots)[4] = assembly->cage[0];
    quad_place at = root_place(*bundle, assembly->bundle_index, index);
    v3 along_s = v3_make(roots[0][1] + at.t * roots[0][3], roots[1][1] + at.t * roots[1][3],
                         roots[2][1] + at.t * roots[2][3]);
    v3 along_t = v3_make(roots[0][2] + at.s * roots[0][3], roots[1][2] + at.s * roots[1][3],
                         roots[2][2] + at.s * roots[2][3]);
    lanes->traits = traits_draw(assembly->style, cage_vector(roots, at), lanes->identity);
    lanes->root = at;
    lanes->shift = quad_step(along_s, along_t, lanes->traits.pull);
    lanes->span = lock_span(*bundle, at, quad_step(along_s, along_t, lanes->traits.to_lock));
    lanes->segments = splat((float)assembly->segments);
    lanes->cell = root_cell(*bundle, at);
}

SHARED void explicit_lanes_begin(const struct assembly *assembly, bits index,
                                 struct strand_lanes *lanes)
{
    const struct groom *groom = assembly->groom;
    for (int lane = 0; lane < LANES; lane++) {
        const strand_record *strand =
            &groom->strands[groom->bundles[assembly->bundle_index].first_strand + index[lane]];
        lanes->first_point[lane] = strand->first_point;
        lanes->last_point[lane] = (float)(strand->point_count - 1);
        lanes->cell[lane] = strand->cell;
        lanes->span[lane] = strand->span;
    }
    lanes->segments = real_min(splat((float)assembly->segments),
                               lanes->last_point * (float)assembly->subdivision);
    lanes->traits.end = splat(1);
    if (assembly->is_styled)
        lanes->traits = traits_draw(
            assembly->style, points_load(assembly, lanes, splat(0)).position, lanes->identity);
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
    lanes->cut = real_choose(is_live, lanes->traits.end * lanes->segments, splat(0));
}

SHARED struct control_point mesh_point(const struct assembly *assembly,
                                       const struct strand_lanes *lanes, uint32_t index)
{
    const float(*cage)[4] = assembly->cage[index];
    real along = splat((float)index / (float)assembly->segments);
    real closing = clump_closing(assembly->style, along);
    quad_place at = {lanes->root.s + lanes->shift.s * closing,
                     lanes->root.t + lanes->shift.t * closing};
    strand_frame frame = {v3_unit(cage_vector(cage + CAGE_OUTWARD, at)),
                          v3_unit(cage_vector(cage + CAGE_ACROSS, at))};
    v3 offset = style_offset(assembly->style, lanes->traits, frame, along, lanes->span);
    return (struct control_point){
        v3_add(clump_apply(lanes->traits, cage_vector(cage + CAGE_POSITION, lanes->root),
                           cage_vector(cage + CAGE_POSITION, at)),
               offset),
        visibility_after(cage_value(cage[CAGE_VISIBILITY], at), frame, offset)};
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

#endif
