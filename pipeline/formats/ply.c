// PLY, text or binary: a groom by its strand or edge element or as bare points, or a mesh.
#include "pipeline/formats/part_filter.h"
#include "pipeline/formats/ply_header.h"
#include "pipeline/formats/point_runs.h"
#include "pipeline/formats/polygons.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct ply {
    struct reading *reading;
    struct scanner scanner; // its `rest` is the place in binary data too
    size_t file_size;
    struct ply_header header;
    const struct ply_element *vertex;
    struct polygons polygons;
    struct bytes strand_sizes; // uint32_t each
    uint64_t strand_points;    // their sum
};

static bool fail_here(struct ply *ply, const char *cause)
{
    if (ply->header.encoding == PLY_TEXT)
        return fail_at_line(ply->reading, ply->scanner.line_number, "%s", cause);
    return fail_at_byte(ply->reading, ply->file_size - ply->scanner.rest.size, "%s", cause);
}

static bool fail_cut_short(struct ply *ply)
{
    return fail_here(ply, "the file ends before all that its header declares");
}

static double binary_value(const uint8_t *at, const struct ply_type *type, bool big_endian)
{
    union {
        uint64_t bits;
        float single;
        double twice;
    } value = {0};
    for (size_t i = 0; i < type->size; i++)
        value.bits = value.bits << 8 | at[big_endian ? i : type->size - 1 - i];
    if (type->is_float)
        return type->size == 4 ? value.single : value.twice;
    uint64_t range = UINT64_C(1) << 8 * type->size;
    return (double)value.bits - (type->is_signed && value.bits >= range / 2 ? (double)range : 0);
}

static bool value_read(struct ply *ply, const struct ply_type *type, double *out)
{
    struct scanner *scanner = &ply->scanner;
    if (ply->header.encoding == PLY_TEXT) {
        float real = 0;
        int64_t whole = 0;
        bool ok = type->is_float
                      ? scanner_floats(scanner, "a number", &real, 1)
                      : scanner_integer(scanner, "a whole number", INT32_MIN, UINT32_MAX, &whole);
        *out = type->is_float ? real : (double)whole;
        return ok;
    }
    if (scanner->rest.size < type->size)
        return fail_cut_short(ply);
    *out = binary_value(scanner->rest.data, type, ply->header.encoding == PLY_BIG_ENDIAN);
    scanner->rest = span_from(scanner->rest, type->size);
    return true;
}

static bool whole_check(struct ply *ply, double value, uint32_t high, const char *what,
                        uint32_t *out)
{
    if (value >= 0 && value <= high && value == floor(value)) {
        *out = (uint32_t)value;
        return true;
    }
    char cause[128];
    snprintf(cause, sizeof cause, "%s of %.10g is outside 0 to %u", what, value, high);
    return fail_here(ply, cause);
}

static bool index_check(struct ply *ply, double value, uint32_t *out)
{
    return whole_check(ply, value, ply->vertex->count - 1, "a vertex index", out);
}

static bool has_three(const struct ply_element *element, enum ply_role first)
{
    return element->roles[first] && element->roles[first + 1] && element->roles[first + 2];
}

static bool corner_add(struct ply *ply, double index)
{
    struct corner corner = {0};
    if (!index_check(ply, index, &corner.point))
        return false;
    corner.normal = has_three(ply->vertex, PLY_NX) ? corner.point : NO_NORMAL;
    return reading_append(ply->reading, &ply->polygons.corners, &corner, sizeof corner);
}

static bool list_read(struct ply *ply, const struct ply_property *property)
{
    double value = 0;
    uint32_t count = 0;
    if (!value_read(ply, property->count_type, &value) ||
        !whole_check(ply, value, INT32_MAX, "a list's length", &count))
        return false;
    bool is_face = property->role == PLY_CORNERS;
    for (uint32_t i = 0; i < count; i++)
        if (!value_read(ply, property->type, &value) || (is_face && !corner_add(ply, value)))
            return false;
    return !is_face || reading_append(ply->reading, &ply->polygons.sizes, &count, sizeof count);
}

static bool vertex_add(struct ply *ply, const double *values)
{
    float point[3];
    float normal[3];
    uint8_t color[3];
    for (int c = 0; c < 3; c++) {
        const struct ply_type *type = ply->vertex->roles[PLY_RED + c];
        double range = !type || type->is_float ? 1 : type->size == 2 ? 65535 : 255;
        point[c] = (float)values[PLY_X + c];
        normal[c] = (float)values[PLY_NX + c];
        color[c] = byte_from_unit((float)(values[PLY_RED + c] / range));
    }
    struct polygons *out = &ply->polygons;
    bool wants_normal =
        ply->reading->options->target == IMPORT_MESH && has_three(ply->vertex, PLY_NX);
    return reading_append(ply->reading, &out->vertices.points, point, sizeof point) &&
           (!wants_normal || reading_append(ply->reading, &out->normals, normal, sizeof normal)) &&
           (!has_three(ply->vertex, PLY_RED) ||
            reading_append(ply->reading, &out->vertices.colors, color, sizeof color));
}

static bool edge_add(struct ply *ply, const double *values)
{
    uint32_t edge[2];
    return index_check(ply, values[PLY_FROM], &edge[0]) &&
           index_check(ply, values[PLY_TO], &edge[1]) &&
           reading_append(ply->reading, &ply->polygons.vertices.edges, edge, sizeof edge);
}

static bool strand_add(struct ply *ply, double points)
{
    uint32_t size = 0;
    if (!whole_check(ply, points, ply->vertex->count, "a strand's point count", &size))
        return false;
    ply->strand_points += size;
    return reading_append(ply->reading, &ply->strand_sizes, &size, sizeof size);
}

static bool entry_read(struct ply *ply, const struct ply_element *element)
{
    bool is_text = ply->header.encoding == PLY_TEXT;
    if (is_text && !scanner_next_line(&ply->scanner))
        return fail_cut_short(ply);
    double values[PLY_ROLE_COUNT] = {0};
    for (uint32_t i = 0; i < element->property_count; i++) {
        const struct ply_property *property = &element->properties[i];
        if (!(property->count_type ? list_read(ply, property)
                                   : value_read(ply, property->type, &values[property->role])))
            return false;
    }
    if (is_text && !scanner_line_end(&ply->scanner))
        return false;
    switch (element->kind) {
    case PLY_VERTEX:
        return vertex_add(ply, values);
    case PLY_EDGE:
        return edge_add(ply, values);
    case PLY_STRAND:
        return strand_add(ply, element->roles[PLY_SEGMENTS] ? values[PLY_SEGMENTS] + 1
                                                            : values[PLY_POINTS]);
    default:
        return true;
    }
}

static bool elements_read(struct ply *ply)
{
    ply->vertex = ply_header_find(&ply->header, PLY_VERTEX);
    if (!reading_limit(ply->reading, ply->vertex->count, ply->reading->limits.points, "points"))
        return false;
    for (uint32_t e = 0; e < ply->header.element_count; e++) {
        const struct ply_element *element = &ply->header.elements[e];
        for (uint32_t i = 0; element->property_count && i < element->count; i++)
            if (!entry_read(ply, element))
                return false;
    }
    if (ply->header.encoding == PLY_TEXT && scanner_next_line(&ply->scanner))
        return fail_here(ply, "the file goes on after all that its header declares");
    return true;
}

// Strands whose vertices follow one another: of the listed sizes, or else all of `size`.
static bool runs_add(struct ply *ply, uint32_t size, struct strand_builder *builder)
{
    const uint32_t *sizes = (const uint32_t *)ply->strand_sizes.data;
    for (size_t vertex = 0, strand = 0; vertex < ply->vertex->count; strand++) {
        for (size_t end = vertex + (sizes ? sizes[strand] : size); vertex < end; vertex++)
            if (!wireframe_add_point(&ply->polygons.vertices, vertex, builder))
                return false;
        if (!strand_builder_end(builder))
            return false;
    }
    return true;
}

static bool bare_points_add(struct ply *ply, struct strand_builder *builder)
{
    uint32_t size;
    return point_runs_choose(ply->reading, (const float *)ply->polygons.vertices.points.data,
                             ply->vertex->count, "no strand or edge element", &size) &&
           runs_add(ply, size, builder);
}

static bool strands_add(struct ply *ply, struct strand_builder *builder)
{
    if (ply->strand_sizes.size) {
        char cause[128];
        snprintf(cause, sizeof cause, "the strands need %" PRIu64 " vertices, but the file has %u",
                 ply->strand_points, ply->vertex->count);
        return ply->strand_points == ply->vertex->count ? runs_add(ply, 0, builder)
                                                        : fail_here(ply, cause);
    }
    if (ply->polygons.vertices.edges.size)
        return wireframe_chain(&ply->polygons.vertices, builder);
    return ply->polygons.sizes.size ? fail_no_strands(ply->reading) : bare_points_add(ply, builder);
}

static bool mesh_finish(struct ply *ply)
{
    struct reading *reading = ply->reading;
    if (!ply->polygons.sizes.size)
        return fail_no_faces(reading);
    const struct part_filter filter = {.hide = reading->options->hide,
                                       .show = reading->options->show};
    if (!part_filter_keeps(&filter, 0))
        return fail_all_hidden(&filter, reading);
    part_filter_report(&filter, reading);
    return polygons_import(reading, &ply->polygons);
}

bool ply_read(struct reading *reading, struct span file)
{
    struct ply ply = {
        .reading = reading, .scanner = {.reading = reading, .rest = file}, .file_size = file.size};
    struct strand_builder builder = {.reading = reading};
    bool ok = ply_header_read(&ply.scanner, &ply.header) && elements_read(&ply);
    if (reading->options->target == IMPORT_MESH)
        ok = ok && mesh_finish(&ply);
    else
        ok = strand_builder_finish(&builder, ok && strands_add(&ply, &builder));
    polygons_clear(&ply.polygons);
    bytes_clear(&ply.strand_sizes);
    return ok;
}
