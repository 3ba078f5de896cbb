// Alembic's schemas: transforms, instances, curves and meshes.
#include "pipeline/formats/alembic/ogawa.h"
#include "pipeline/formats/curves/curve_set.h"
#include "pipeline/formats/curves/face_set.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_INSTANCE_HOPS = 32 };

// Blender 4.2 began to write diameters, and the handles of Bezier curves.
enum exporter { EXPORTER_OTHER, EXPORTER_MAYA, EXPORTER_OLD_BLENDER, EXPORTER_BLENDER };

struct alembic {
    struct archive archive;
    struct collector collector;
    enum exporter exporter;
};

// An object on the way down, with what its children inherit.
struct visit {
    const struct visit *parent;
    struct scene_node node;
    struct alembic_property schema; // its .xform or .geom
    bool hidden;
};

static enum exporter exporter_find(struct span metadata)
{
    struct span application = metadata_value(metadata, "_ai_Application");
    if (span_starts_with(application, "Maya"))
        return EXPORTER_MAYA;
    if (!span_starts_with(application, "Blender"))
        return EXPORTER_OTHER;
    char text[16] = {0}, *end;
    struct span version = metadata_value(metadata, "blender_version");
    memcpy(text, version.data, version.size < sizeof text ? version.size : sizeof text - 1);
    long major = strtol(text + (text[0] == 'v'), &end, 10);
    long minor = *end == '.' ? strtol(end + 1, NULL, 10) : 0;
    return major > 4 || (major == 4 && minor >= 2) ? EXPORTER_BLENDER : EXPORTER_OLD_BLENDER;
}

static bool numbers_find(struct alembic *file, const struct alembic_property *compound,
                         const char *name, struct numbers *out)
{
    struct alembic_property property;
    return property_find(&file->archive, compound, name, &property) &&
           property_numbers(&file->archive, &property, out);
}

// A geometry parameter is an array, or a compound of values and their indices.
static bool primvar_read(struct alembic *file, const struct alembic_property *property,
                         struct primvar *out)
{
    struct span scope = metadata_value(property->metadata, "geoScope");
    *out =
        (struct primvar){.scope = span_equals(scope, "con")   ? SCOPE_CONSTANT
                                  : span_equals(scope, "uni") ? SCOPE_UNIFORM
                                  : span_equals(scope, "vtx") ? SCOPE_VERTEX
                                  : span_equals(scope, "fvr") ? SCOPE_VARYING
                                  : span_equals(scope, "var")
                                      ? (file->collector.wants_mesh ? SCOPE_VERTEX : SCOPE_VARYING)
                                      : SCOPE_NONE};
    if (property->kind != PROPERTY_COMPOUND)
        return property_numbers(&file->archive, property, &out->values);
    return numbers_find(file, property, ".vals", &out->values) &&
           numbers_find(file, property, ".indices", &out->indices);
}

static bool primvar_find(struct alembic *file, const struct alembic_property *compound,
                         const char *name, struct primvar *out)
{
    struct alembic_property property;
    return property_find(&file->archive, compound, name, &property) &&
           primvar_read(file, &property, out);
}

// Scripts put an attribute in either compound, on the curves or on a transform above them.
static bool attribute_find(struct alembic *file, const struct visit *visit, const char *name,
                           struct alembic_property *out)
{
    static const char *const compounds[] = {".arbGeomParams", ".userProperties"};
    *out = (struct alembic_property){0};
    for (; visit && !out->group; visit = visit->parent)
        for (int i = 0; i < 2 && !out->group; i++)
            if (!property_find(&file->archive, &visit->schema, compounds[i], out) ||
                !property_find(&file->archive, out, name, out))
                return false;
    return true;
}

// Leaves `out` alone if it has values already.
static bool attribute_read(struct alembic *file, const struct visit *visit, const char *name,
                           struct primvar *out)
{
    struct alembic_property property;
    return out->values.count ||
           (attribute_find(file, visit, name, &property) && primvar_read(file, &property, out));
}

// `names` comes to own the set's list of them.
static bool group_names_read(struct alembic *file, const struct visit *visit, struct bytes *names,
                             struct curve_set *set)
{
    struct alembic_property property;
    struct span text;
    if (!attribute_find(file, visit, "groom_group_name", &property) ||
        !numbers_find(file, &property, ".indices", &set->group_name_indices) ||
        (property.kind == PROPERTY_COMPOUND &&
         !property_find(&file->archive, &property, ".vals", &property)) ||
        !property_strings(&file->archive, &property, &text))
        return false;
    while (text.size) {
        struct span name = span_of((const char *)text.data);
        if (!reading_append(file->collector.reading, names, &name, sizeof name))
            return false;
        text = span_from(text, name.size + 1);
    }
    set->group_names = (const struct span *)names->data;
    set->group_name_count = names->size / sizeof(struct span);
    return true;
}

static void basis_choose(enum exporter exporter, const struct numbers *kind, struct curve_set *set)
{
    enum { CUBIC, LINEAR, VARIABLE_ORDER };
    static const enum curve_basis bases[] = {BASIS_NURBS,       BASIS_BEZIER,  BASIS_NURBS,
                                             BASIS_CATMULL_ROM, BASIS_HERMITE, BASIS_POWER};
    if (kind->count < 3 || number_size(kind->type) != 1)
        return;
    uint8_t type = kind->data[0], basis = kind->data[2];
    bool from_blender = exporter == EXPORTER_BLENDER || exporter == EXPORTER_OLD_BLENDER;
    set->basis = type == VARIABLE_ORDER ? BASIS_NURBS : basis < 6 ? bases[basis] : BASIS_LINEAR;
    set->wrap = kind->data[1] ? CURVE_PERIODIC : from_blender ? CURVE_PINNED : CURVE_OPEN;
    if (type != VARIABLE_ORDER)
        set->orders.count = 0;
    // Blender calls its hair linear, and keeps the basis that it draws the hair with.
    if (type == LINEAR && !(from_blender && set->basis == BASIS_CATMULL_ROM))
        set->basis = BASIS_LINEAR;
    if (exporter == EXPORTER_OLD_BLENDER && set->basis == BASIS_BEZIER)
        set->basis = BASIS_CATMULL_ROM;
    if (type == CUBIC && set->basis == BASIS_NURBS && set->wrap == CURVE_PERIODIC &&
        !set->knots.count)
        set->basis = BASIS_BSPLINE;
}

static bool widths_read(struct alembic *file, const struct visit *visit, struct curve_set *set)
{
    if (!attribute_read(file, visit, "groom_width", &set->widths))
        return false;
    if (set->widths.values.count)
        return true;
    if (!primvar_find(file, &visit->schema, "width", &set->widths))
        return false;
    set->widths_are_radii = file->exporter == EXPORTER_OLD_BLENDER;
    if (file->exporter == EXPORTER_MAYA && set->widths.values.count == 1 &&
        number_at(&set->widths.values, 0) == 0.1f) {
        set->widths = (struct primvar){0};
        reading_warn(file->collector.reading,
                     "the file's width of 0.1 is what Maya gives curves that have none, and was "
                     "ignored; strand_width sets one");
    }
    return true;
}

static bool curves_add(struct alembic *file, const struct visit *visit)
{
    const struct alembic_property *geometry = &visit->schema;
    struct curve_set set = {0};
    struct numbers kind;
    struct bytes names = {0};
    bool ok = numbers_find(file, geometry, "P", &set.points) &&
              numbers_find(file, geometry, "nVertices", &set.counts) &&
              numbers_find(file, geometry, "curveBasisAndType", &kind) &&
              numbers_find(file, geometry, ".knots", &set.knots) &&
              numbers_find(file, geometry, ".orders", &set.orders) &&
              numbers_find(file, geometry, "w", &set.weights) && widths_read(file, visit, &set) &&
              attribute_read(file, visit, "groom_color", &set.colors) &&
              attribute_read(file, visit, "Cd", &set.colors) &&
              attribute_read(file, visit, "groom_guide", &set.guides) &&
              attribute_read(file, visit, "groom_group_id", &set.group_ids) &&
              group_names_read(file, visit, &names, &set);
    if (ok) {
        basis_choose(file->exporter, &kind, &set);
        ok = collector_add_curves(&file->collector, &visit->node, &set);
    }
    bytes_clear(&names);
    return ok;
}

static bool face_sets_read(struct alembic *file, const struct alembic_object *object,
                           struct bytes *out)
{
    struct reading *reading = file->collector.reading;
    struct face_subset subset = {.part = PLAIN_PART};
    struct alembic_children children;
    bool ok = reading_append(reading, out, &subset, sizeof subset) &&
              children_open(&file->archive, object, &children);
    while (ok && children.headers.size) {
        struct alembic_object child = {0};
        struct alembic_property property;
        ok = collector_charge(&file->collector, COLLECTOR_NODE_WORK) &&
             children_next(&file->archive, &children, &child) &&
             object_properties(&file->archive, &child, &property) &&
             property_find(&file->archive, &property, ".faceset", &property) &&
             numbers_find(file, &property, ".faces", &subset.faces);
        subset.name = child.name;
        ok = ok && (!subset.faces.count || reading_append(reading, out, &subset, sizeof subset));
    }
    return ok;
}

// Artists name their colour sets.
static bool color_set_read(struct alembic *file, const struct alembic_property *geometry,
                           struct face_set *set)
{
    struct alembic_property property;
    if (!property_find(&file->archive, geometry, ".arbGeomParams", &property) ||
        !property_find_color(&file->archive, &property, &property))
        return false;
    set->colors_have_alpha =
        span_equals(metadata_value(property.metadata, "interpretation"), "rgba");
    return primvar_read(file, &property, &set->colors);
}

static bool mesh_add(struct alembic *file, const struct alembic_object *object,
                     const struct visit *visit)
{
    const struct alembic_property *geometry = &visit->schema;
    struct face_set set = {.clockwise = true};
    bool ok = numbers_find(file, geometry, "P", &set.points) &&
              numbers_find(file, geometry, ".faceCounts", &set.counts) &&
              numbers_find(file, geometry, ".faceIndices", &set.indices) &&
              primvar_find(file, geometry, "N", &set.normals) &&
              color_set_read(file, geometry, &set) && face_sets_read(file, object, &set.subsets) &&
              collector_add_faces(&file->collector, &visit->node, &set);
    bytes_clear(&set.subsets);
    return ok;
}

static bool transform_apply(struct alembic *file, struct visit *visit)
{
    enum { SCALE, TRANSLATE, ROTATE, MATRIX, ROTATE_X, KIND_COUNT = ROTATE_X + 3 };
    static const size_t operand_counts[KIND_COUNT] = {3, 3, 4, 16, 1, 1, 1};
    struct numbers operations, values, inherits;
    if (!numbers_find(file, &visit->schema, ".ops", &operations) ||
        !numbers_find(file, &visit->schema, ".vals", &values) ||
        !numbers_find(file, &visit->schema, ".inherits", &inherits) ||
        !collector_charge(&file->collector, 16 * (uint64_t)operations.count))
        return false;
    if (inherits.count && number_at(&inherits, 0) == 0)
        visit->node.world = TRANSFORM_IDENTITY;
    for (size_t i = 0, used = 0; i < operations.count; i++) {
        int kind = operations.data[i] >> 4;
        if (kind >= KIND_COUNT || operand_counts[kind] > values.count - used)
            return collector_fail(&file->collector, &visit->node,
                                  "a transform's operation is not known, or lacks its values");
        double operands[16] = {0};
        for (size_t k = 0; k < operand_counts[kind]; k++)
            operands[k] = number_at(&values, used++);
        struct transform step = kind == SCALE       ? transform_scaling(operands)
                                : kind == TRANSLATE ? transform_translation(operands)
                                : kind == ROTATE    ? transform_rotation(operands, operands[3])
                                : kind == MATRIX
                                    ? transform_from_matrix(operands)
                                    : transform_rotation_about(kind - ROTATE_X, operands[0]);
        visit->node.world = transform_then(step, visit->node.world);
    }
    return true;
}

static bool child_find(struct alembic *file, const struct visit *visit, struct span name,
                       struct alembic_object *object)
{
    struct alembic_children children;
    if (!children_open(&file->archive, object, &children))
        return false;
    while (children.headers.size) {
        if (!children_next(&file->archive, &children, object))
            return false;
        if (spans_equal(object->name, name))
            return true;
    }
    return collector_fail(&file->collector, &visit->node,
                          "it is an instance of \"%.*s\", which is not in the file",
                          NAME_ARGUMENTS(name));
}

// Replaces an instance by its source, whose path may lead through other instances.
// NOLINTNEXTLINE(misc-no-recursion): MAX_INSTANCE_HOPS bounds it
static bool instance_resolve(struct alembic *file, const struct visit *visit,
                             struct alembic_object *object, unsigned hops)
{
    if (!span_equals(metadata_value(object->metadata, "isInstance"), "1"))
        return true;
    if (hops == MAX_INSTANCE_HOPS)
        return collector_fail(&file->collector, &visit->node, "it is an instance of itself");
    struct alembic_property property;
    struct span text;
    if (!object_properties(&file->archive, object, &property) ||
        !property_find(&file->archive, &property, ".instanceSource", &property) ||
        !property_strings(&file->archive, &property, &text))
        return false;
    if (!text.size)
        return collector_fail(&file->collector, &visit->node, "it is an instance of nothing");
    *object = (struct alembic_object){.group = file->archive.top};
    for (const char *path = (const char *)text.data; *(path += strspn(path, "/"));) {
        struct span name = {(const uint8_t *)path, strcspn(path, "/")};
        if (!child_find(file, visit, name, object) ||
            !instance_resolve(file, visit, object, hops + 1))
            return false;
        path += name.size;
    }
    return true;
}

static bool object_read(struct alembic *file, const struct alembic_object *object,
                        struct visit *visit)
{
    struct span schema = metadata_value(object->metadata, "schema");
    bool is_transform = span_starts_with(schema, "AbcGeom_Xform_");
    struct alembic_property properties;
    struct numbers visible;
    if (!object_properties(&file->archive, object, &properties) ||
        !numbers_find(file, &properties, "visible", &visible) ||
        !property_find(&file->archive, &properties, is_transform ? ".xform" : ".geom",
                       &visit->schema))
        return false;
    if (visible.count && number_at(&visible, 0) >= 0)
        visit->hidden = number_at(&visible, 0) == 0;
    if (is_transform)
        return transform_apply(file, visit);
    if (visit->hidden)
        return true;
    if (!file->collector.wants_mesh)
        return !span_starts_with(schema, "AbcGeom_Curve_") || curves_add(file, visit);
    bool is_mesh =
        span_starts_with(schema, "AbcGeom_PolyMesh_") || span_starts_with(schema, "AbcGeom_SubD_");
    return !is_mesh || mesh_add(file, object, visit);
}

// NOLINTNEXTLINE(misc-no-recursion): collector_enter bounds it
static bool children_visit(struct alembic *file, const struct alembic_object *object,
                           const struct visit *parent)
{
    struct alembic_children children;
    if (!children_open(&file->archive, object, &children))
        return false;
    while (children.headers.size) {
        struct alembic_object child;
        struct visit visit = {.parent = parent, .hidden = parent->hidden};
        if (!children_next(&file->archive, &children, &child) ||
            !collector_enter(&file->collector, &parent->node, child.name, &visit.node) ||
            !instance_resolve(file, &visit, &child, 0) || !object_read(file, &child, &visit) ||
            !children_visit(file, &child, &visit))
            return false;
    }
    return true;
}

bool alembic_recognise(struct span file)
{
    return span_starts_with(file, "Ogawa");
}

bool alembic_read(struct reading *reading, struct span data)
{
    struct alembic file;
    bool ok = collector_start(&file.collector, reading, data.size) &&
              archive_open(&file.archive, &file.collector, data);
    if (ok) {
        file.exporter = exporter_find(file.archive.metadata);
        ok = children_visit(&file, &(struct alembic_object){.group = file.archive.top},
                            &(struct visit){.node.world = TRANSFORM_IDENTITY});
    }
    return collector_finish(&file.collector, ok);
}
