// Wavefront OBJ: its lines are a groom, and its faces a mesh.
#include "pipeline/formats/export.h"
#include "pipeline/formats/part_filter.h"
#include "pipeline/formats/plain_obj.h"
#include "pipeline/formats/scanner.h"

#include <stdio.h>
#include <string.h>

struct obj {
    struct scanner scanner;
    struct polygons polygons;
    struct part_filter filter;
    unsigned object_marks, group_marks, material_marks;
    size_t hidden_faces, unknown_lines, first_unknown_line;
    bool names_materials;
};

static bool color_add(struct obj *obj, const float *rgb)
{
    struct wireframe *vertices = &obj->polygons.vertices;
    struct reading *reading = obj->scanner.reading;
    // Some scanners write 0 to 255.
    float range = rgb && fmaxf(rgb[0], fmaxf(rgb[1], rgb[2])) > 1.5f ? 255 : 1;
    uint8_t color[3] = {255, 255, 255};
    while (vertices->colors.size < 3 * wireframe_point_count(vertices))
        if (!reading_append(reading, &vertices->colors, color, 3))
            return false;
    for (int c = 0; rgb && c < 3; c++)
        color[c] = byte_from_unit(rgb[c] / range);
    return reading_append(reading, &vertices->colors, color, 3);
}

// x y z, then a weight, or r g b and perhaps alpha.
static bool vertex_read(struct obj *obj)
{
    struct scanner *scanner = &obj->scanner;
    struct wireframe *vertices = &obj->polygons.vertices;
    float values[7];
    size_t count = 3;
    if (!scanner_floats(scanner, "a vertex's x, y and z", values, 3))
        return false;
    while (count < 7 && scanner_has_word(scanner))
        if (!scanner_floats(scanner, "a number", &values[count++], 1))
            return false;
    if ((count >= 6 || vertices->colors.size) && !color_add(obj, count >= 6 ? values + 3 : NULL))
        return false;
    return scanner_line_end(scanner) &&
           reading_limit(scanner->reading, wireframe_point_count(vertices) + 1,
                         scanner->reading->limits.points, "points") &&
           reading_append(scanner->reading, &vertices->points, values, sizeof(float[3]));
}

static bool normal_read(struct obj *obj)
{
    float normal[3];
    return scanner_floats(&obj->scanner, "a normal's x, y and z", normal, 3) &&
           reading_append(obj->scanner.reading, &obj->polygons.normals, normal, sizeof normal);
}

// Takes the part of a corner before its next slash.
static struct span field_take(struct span *corner)
{
    const uint8_t *slash = memchr(corner->data, '/', corner->size);
    struct span field = {corner->data, slash ? (size_t)(slash - corner->data) : corner->size};
    *corner = span_from(*corner, field.size + (slash != NULL));
    return field;
}

// An index counts from 1, or back from the last of the `count` so far.
static bool index_resolve(struct obj *obj, struct span field, size_t count, const char *what,
                          uint32_t *out)
{
    int64_t index;
    if (!integer_parse(field, &index))
        return scanner_fail(&obj->scanner, "an index", field);
    int64_t resolved = index < 0 ? (int64_t)count + index : index - 1;
    if (resolved < 0 || resolved >= (int64_t)count)
        return fail_at_line(obj->scanner.reading, obj->scanner.line_number,
                            "there is no %s %lld: they count from 1, and %zu come before this line",
                            what, (long long)index, count);
    *out = (uint32_t)resolved;
    return true;
}

static bool corner_read(struct obj *obj, struct corner *corner)
{
    struct span word = scanner_word(&obj->scanner);
    struct span point = field_take(&word);
    field_take(&word); // a texture coordinate, of no use without the material file
    size_t normals = obj->polygons.normals.size / sizeof(float[3]);
    *corner = (struct corner){.normal = NO_NORMAL};
    return index_resolve(obj, point, wireframe_point_count(&obj->polygons.vertices), "vertex",
                         &corner->point) &&
           (!word.size || !normals || index_resolve(obj, word, normals, "normal", &corner->normal));
}

static bool line_read(struct obj *obj)
{
    struct wireframe *vertices = &obj->polygons.vertices;
    struct reading *reading = obj->scanner.reading;
    uint32_t edge[2] = {0};
    uint32_t root = 0;
    size_t count = 0;
    for (; scanner_has_word(&obj->scanner); count++) {
        struct corner corner;
        if (!corner_read(obj, &corner))
            return false;
        root = count ? root : corner.point;
        edge[0] = edge[1];
        edge[1] = corner.point;
        if (count && !reading_append(reading, &vertices->edges, edge, sizeof edge))
            return false;
    }
    return count <= 2 || reading_append(reading, &vertices->roots, &root, sizeof root);
}

static bool face_read(struct obj *obj)
{
    struct reading *reading = obj->scanner.reading;
    bool kept =
        reading->options->target == IMPORT_MESH &&
        part_filter_keeps(&obj->filter, obj->object_marks | obj->group_marks | obj->material_marks);
    uint32_t size = 0;
    for (; scanner_has_word(&obj->scanner); size++) {
        struct corner corner;
        if (!corner_read(obj, &corner) ||
            (kept && !reading_append(reading, &obj->polygons.corners, &corner, sizeof corner)))
            return false;
    }
    obj->hidden_faces += !kept;
    return !kept || reading_append(reading, &obj->polygons.sizes, &size, sizeof size);
}

static bool object_read(struct obj *obj)
{
    obj->object_marks = part_filter_mark(&obj->filter, scanner_remainder(&obj->scanner));
    obj->group_marks = 0;
    return true;
}

// The words are several groups, though some programs mean one name with spaces in it.
static bool group_read(struct obj *obj)
{
    struct scanner words = obj->scanner;
    obj->group_marks = part_filter_mark(&obj->filter, scanner_remainder(&obj->scanner));
    while (scanner_has_word(&words))
        obj->group_marks |= part_filter_mark(&obj->filter, scanner_word(&words));
    return true;
}

static bool material_read(struct obj *obj)
{
    obj->material_marks = part_filter_mark(&obj->filter, scanner_remainder(&obj->scanner));
    return true;
}

static bool library_read(struct obj *obj)
{
    obj->names_materials = true;
    return true;
}

static const struct record {
    const char *keyword;
    bool (*read)(struct obj *); // NULL for what does not matter here
} records[] = {
    {"v", vertex_read},
    {"f", face_read},
    {"l", line_read},
    {"vn", normal_read},
    {"vt", NULL},
    {"o", object_read},
    {"usemtl", material_read},
    {"mtllib", library_read},
    {"g", group_read},
    {"s", NULL},
    {"p", NULL},
    {"vp", NULL},
};

static const struct record *record_find(struct span keyword)
{
    for (size_t i = 0; i < sizeof records / sizeof *records; i++)
        if (span_is(keyword, records[i].keyword))
            return &records[i];
    return NULL;
}

bool obj_recognise(struct span text)
{
    struct scanner scanner = {.rest = text};
    for (int unknown = 0; unknown < 8 && scanner_next_line(&scanner);) {
        struct span keyword = scanner_word(&scanner);
        if (span_is(keyword, "v"))
            return true;
        unknown += !record_find(keyword);
    }
    return false;
}

static bool records_read(struct obj *obj)
{
    struct scanner *scanner = &obj->scanner;
    while (scanner_next_line(scanner)) {
        struct span keyword = scanner_word(scanner);
        const struct record *record = record_find(keyword);
        if (record && record->read && !record->read(obj))
            return false;
        // Skipping a mangled vertex would shift every index after it.
        if (!record && (keyword.data[0] < 'A' || span_contains(keyword, ".")) &&
            obj->polygons.vertices.points.size)
            return scanner_fail(scanner, "a record such as v, l or f", keyword);
        if (!record && !obj->unknown_lines++)
            obj->first_unknown_line = scanner->line_number;
    }
    if (obj->unknown_lines)
        reading_warn(scanner->reading,
                     "lines that are not vertices, lines or faces were ignored: %zu, from line %zu",
                     obj->unknown_lines, obj->first_unknown_line);
    return true;
}

static bool groom_finish(struct reading *reading, const struct obj *obj)
{
    if (!obj->polygons.vertices.edges.size)
        return fail_no_strands(reading);
    if (obj->hidden_faces)
        reading_warn(reading, "the file's faces were left out; upload it as a mesh to use them");
    struct strand_builder builder = {.reading = reading};
    return strand_builder_finish(&builder, wireframe_chain(&obj->polygons.vertices, &builder));
}

static bool mesh_finish(struct reading *reading, struct obj *obj)
{
    if (!obj->polygons.sizes.size)
        return obj->hidden_faces ? fail_all_hidden(&obj->filter, reading) : fail_no_faces(reading);
    part_filter_report(&obj->filter, reading);
    if (obj->names_materials)
        reading_warn(reading, "the materials are in a separate file and were not read; a GLB file "
                              "carries its own");
    return polygons_import(reading, &obj->polygons);
}

// MakeHuman's base mesh is wrapped in shells for fitting clothes, and has a cube at each joint.
static void helpers_hide(struct reading *reading, struct span text, struct part_filter *filter)
{
    if (filter->hide[0] || filter->show[0] || !span_contains(text, "helper-tights") ||
        !span_contains(text, "joint-head"))
        return;
    filter->hide = "helper-*,joint-*";
    reading_warn(reading, "MakeHuman's helper-* and joint-* groups were hidden; show=* keeps them");
}

bool obj_read(struct reading *reading, struct span text)
{
    struct obj obj = {
        .scanner = {.reading = reading, .rest = text},
        .filter = {.hide = reading->options->hide, .show = reading->options->show},
    };
    bool is_mesh = reading->options->target == IMPORT_MESH;
    if (is_mesh)
        helpers_hide(reading, text, &obj.filter);
    bool ok =
        records_read(&obj) && (is_mesh ? mesh_finish(reading, &obj) : groom_finish(reading, &obj));
    polygons_clear(&obj.polygons);
    return ok;
}

enum { MAX_RECORD = 128 };

struct output {
    struct byte_writer writer;
    size_t size;
    char text[1 << 15];
};

static bool output_flush(struct output *out)
{
    size_t size = out->size;
    out->size = 0;
    return out->writer.write(out->writer.context, out->text, size);
}

// Counts a record that was printed at the end of the text, and makes room for the next.
static bool output_advance(struct output *out, int length)
{
    out->size += (size_t)length;
    return out->size + MAX_RECORD <= sizeof out->text || output_flush(out);
}

static bool vertex_write(struct output *out, const struct strands *strands, uint32_t i)
{
    const float *p = strands->points[i];
    char *end = out->text + out->size;
    // Nine digits give back the same float.
    int length = snprintf(end, MAX_RECORD, "\nv %.9g %.9g %.9g", p[0], p[1], p[2]);
    for (int c = 0; strands->colors && c < 3; c++)
        length += snprintf(end + length, 8, " %.4f", strands->colors[i][c] / 255.0);
    return output_advance(out, length);
}

// One record for each segment, as Blender writes them.
bool export_obj(const struct strands *strands, struct byte_writer writer)
{
    struct output out = {.writer = writer};
    bool ok = output_advance(&out, snprintf(out.text, MAX_RECORD, "# Written by groomd\no groom"));
    for (uint32_t i = 0; ok && i < strands->offsets[strands->count]; i++)
        ok = vertex_write(&out, strands, i);
    for (uint32_t strand = 0; ok && strand < strands->count; strand++)
        for (uint32_t i = strands->offsets[strand] + 1; ok && i < strands->offsets[strand + 1]; i++)
            ok = output_advance(&out,
                                snprintf(out.text + out.size, MAX_RECORD, "\nl %u %u", i, i + 1));
    return ok && output_advance(&out, snprintf(out.text + out.size, MAX_RECORD, "\n")) &&
           (!out.size || output_flush(&out));
}
