// Walks a stage's prims, placing each, and reads its curves.
#include "pipeline/formats/axes.h"
#include "pipeline/formats/curves/curve_set.h"
#include "pipeline/formats/usd/stage.h"

#include <string.h>

// What a prim takes from those above it.
struct inherited {
    bool is_guide;
    bool from_blender;
    struct usd_value binding;
};

// False if the kind is not known, or has another count of values.
static bool operation_build(struct span kind, const double *values, size_t count,
                            bool quaternion_starts_with_w, struct transform *out)
{
    if (span_equals(kind, "transform")) {
        *out = transform_from_matrix(values);
        return count == 16;
    }
    if (span_equals(kind, "orient")) {
        *out = quaternion_starts_with_w ? transform_from_quaternion(values[0], values + 1)
                                        : transform_from_quaternion(values[3], values);
        return count == 4;
    }
    // The others end in the axes that they act on, in the order in which they act.
    static const char *const verbs[] = {"translate", "scale", "rotate"};
    size_t verb = 0;
    while (verb < 3 && !span_starts_with(kind, verbs[verb]))
        verb++;
    if (verb == 3)
        return false;
    struct span axes = span_from(kind, strlen(verbs[verb]));
    axes = axes.size ? axes : span_of("XYZ");
    if (count != axes.size || (count != 1 && count != 3))
        return false;
    *out = TRANSFORM_IDENTITY;
    for (size_t i = 0; i < count; i++) {
        int axis = axes.data[i] - 'X';
        if (axis < 0 || axis > 2)
            return false;
        double value = values[count == 1 ? 0 : axis];
        if (verb == 2)
            *out = transform_then(*out, transform_rotation_about(axis, value));
        else
            out->rows[verb == 0 ? 3 : axis][axis] = value;
    }
    return true;
}

static bool operation_apply(struct stage *stage, const struct prim *prim, struct span name,
                            struct scene_node *node)
{
    if (span_equals(name, "!resetXformStack!")) {
        node->world = TRANSFORM_IDENTITY;
        return true;
    }
    bool inverts = span_starts_with(name, "!invert!");
    name = span_from(name, inverts ? strlen("!invert!") : 0);
    struct usd_value value;
    struct numbers numbers;
    if (!collector_charge(&stage->collector,
                          (COLLECTOR_NAME_WORK + name.size) * prim_site_count(prim)) ||
        !prim_attribute(prim, name, &value) || !value_numbers(value, NUMBER_F64, &numbers))
        return false;
    if (!numbers.count)
        return true;
    struct span kind = span_from(name, span_starts_with(name, "xformOp:") ? strlen("xformOp:") : 0);
    const uint8_t *colon = memchr(kind.data, ':', kind.size);
    kind.size = colon ? (size_t)(colon - kind.data) : kind.size;
    double values[16] = {0};
    for (size_t i = 0; i < numbers.count && i < 16; i++)
        values[i] = number_at(&numbers, i);
    struct transform step;
    if (!operation_build(kind, values, numbers.count,
                         value.layer->encoding->quaternion_starts_with_w, &step))
        return collector_fail(&stage->collector, node,
                              "\"%.*s\" is no transform that takes %zu numbers",
                              NAME_ARGUMENTS(name), numbers.count);
    node->world = transform_then(inverts ? transform_inverse(step) : step, node->world);
    return true;
}

static bool transform_apply(struct stage *stage, const struct prim *prim, struct scene_node *node)
{
    struct usd_value order;
    const struct span *names;
    size_t count;
    bool ok = prim_attribute(prim, span_of("xformOpOrder"), &order) &&
              value_strings(order, &names, &count);
    for (size_t i = 0; ok && i < count; i++)
        ok = operation_apply(stage, prim, names[i], node);
    return ok;
}

static bool basis_read(const struct prim *prim, bool from_blender, struct curve_set *set)
{
    struct span type, basis, wrap;
    if (!prim_string(prim, "type", &type) || !prim_string(prim, "basis", &basis) ||
        !prim_string(prim, "wrap", &wrap))
        return false;
    set->basis = span_equals(type, "linear")        ? BASIS_LINEAR
                 : span_equals(basis, "bspline")    ? BASIS_BSPLINE
                 : span_equals(basis, "catmullRom") ? BASIS_CATMULL_ROM
                 : span_equals(basis, "hermite")    ? BASIS_HERMITE
                 : span_equals(basis, "power")      ? BASIS_POWER
                                                    : BASIS_BEZIER;
    // Blender's particle hair starts on the scalp, but does not say that its ends are pinned.
    set->wrap = span_equals(wrap, "periodic")                 ? CURVE_PERIODIC
                : span_equals(wrap, "pinned") || from_blender ? CURVE_PINNED
                                                              : CURVE_OPEN;
    return true;
}

static bool nurbs_read(const struct prim *prim, struct curve_set *set)
{
    set->basis = BASIS_NURBS;
    return prim_numbers(prim, "order", NUMBER_I32, &set->orders) &&
           prim_numbers(prim, "knots", NUMBER_F64, &set->knots) &&
           prim_numbers(prim, "pointWeights", NUMBER_F64, &set->weights);
}

static bool curves_add(struct stage *stage, const struct prim *prim, const struct scene_node *node,
                       const struct inherited *inherited, bool is_nurbs)
{
    struct curve_set set = {.all_guides = inherited->is_guide};
    struct usd_value names;
    return (is_nurbs ? nurbs_read(prim, &set) : basis_read(prim, inherited->from_blender, &set)) &&
           prim_numbers(prim, "points", NUMBER_F32, &set.points) &&
           prim_numbers(prim, "curveVertexCounts", NUMBER_I32, &set.counts) &&
           prim_primvar(prim, "primvars:groom_width", &set.widths) &&
           prim_primvar(prim, "primvars:widths", &set.widths) &&
           prim_primvar(prim, "widths", &set.widths) &&
           prim_primvar(prim, "primvars:groom_color", &set.colors) &&
           prim_primvar(prim, "primvars:displayColor", &set.colors) &&
           prim_primvar(prim, "primvars:groom_guide", &set.guides) &&
           prim_primvar(prim, "primvars:groom_group_id", &set.group_ids) &&
           prim_numbers(prim, "primvars:groom_group_name:indices", NUMBER_I32,
                        &set.group_name_indices) &&
           prim_attribute(prim, span_of("primvars:groom_group_name"), &names) &&
           value_strings(names, &set.group_names, &set.group_name_count) &&
           collector_add_curves(&stage->collector, node, &set);
}

static bool geometry_add(struct stage *stage, const struct prim *prim,
                         const struct scene_node *node, const struct inherited *inherited,
                         struct span type)
{
    if (stage->collector.wants_mesh)
        return !span_equals(type, "Mesh") || inherited->is_guide ||
               usd_mesh_add(stage, prim, node, inherited->binding);
    if (span_equals(type, "HermiteCurves"))
        collector_warn(&stage->collector, node, "HermiteCurves are not read");
    bool is_nurbs = span_equals(type, "NurbsCurves");
    return !(is_nurbs || span_equals(type, "BasisCurves")) ||
           curves_add(stage, prim, node, inherited, is_nurbs);
}

// NOLINTNEXTLINE(misc-no-recursion): collector_enter bounds it
static bool prim_read(struct stage *stage, const struct prim *prim, struct scene_node *node,
                      void *context)
{
    struct inherited inherited = *(const struct inherited *)context;
    struct span type, visibility, purpose;
    if (!value_string(prim_field(prim, span_of(""), "typeName"), &type) ||
        !prim_string(prim, "visibility", &visibility) || !prim_string(prim, "purpose", &purpose))
        return false;
    if (span_equals(visibility, "invisible") || span_equals(purpose, "proxy"))
        return true;
    if (span_equals(type, "PointInstancer")) {
        collector_warn(&stage->collector, node, "a PointInstancer is not read");
        return true;
    }
    inherited.is_guide |= span_equals(purpose, "guide");
    struct usd_value binding = prim_field(prim, span_of("material:binding"), "targetPaths");
    inherited.binding = binding.layer ? binding : inherited.binding;
    return transform_apply(stage, prim, node) &&
           geometry_add(stage, prim, node, &inherited, type) &&
           prim_visit_children(stage, prim, node, prim_read, &inherited);
}

static bool axes_read(struct stage *stage, struct site root)
{
    struct reading *reading = stage->collector.reading;
    struct placement *placement = &reading->placement;
    struct span up;
    struct numbers unit;
    if (!value_string(site_field(root, "upAxis"), &up) ||
        !value_numbers(site_field(root, "metersPerUnit"), NUMBER_F32, &unit))
        return false;
    if (span_equals(up, "Z"))
        placement_suggest_up(placement, AXIS_Z);
    if (placement->scale > 0)
        return true;
    placement->scale = unit.count ? (float)number_at(&unit, 0) : 0.01f;
    if (!unit.count)
        reading_warn(reading, "the file has no metersPerUnit, which in USD means centimetres; "
                              "scale=1 keeps its numbers");
    return (placement->scale > 0 && isfinite(placement->scale)) ||
           collector_fail(&stage->collector, &(struct scene_node){0},
                          "metersPerUnit must be a positive number");
}

static bool stage_read(struct stage *stage)
{
    struct site site = {.layer = stage->root, .spec = SPEC_ROOT};
    struct scene_node node = {.world = TRANSFORM_IDENTITY};
    struct prim root = {0};
    struct span writer;
    bool ok = axes_read(stage, site) && value_string(site_field(site, "documentation"), &writer) &&
              prim_at(stage, &node, stage->root, span_of("/"), &root) &&
              prim_visit_children(
                  stage, &root, &node, prim_read,
                  &(struct inherited){.from_blender = span_contains(writer, "Blender v")});
    bytes_clear(&root.sites);
    return ok;
}

bool usda_recognise(struct span file)
{
    return span_starts_with(file, "#usda");
}

bool usdc_recognise(struct span file)
{
    return span_starts_with(file, "PXR-USDC");
}

bool usdz_recognise(struct span file)
{
    return span_starts_with(zip_first_extension(file), ".usd");
}

bool usd_read(struct reading *reading, struct span file)
{
    struct stage stage;
    bool ok = stage_open(&stage, reading, file) && stage_read(&stage);
    return stage_close(&stage, ok);
}
