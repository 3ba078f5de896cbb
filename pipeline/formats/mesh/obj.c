// Wavefront OBJ: its lines are a groom, and its faces a mesh.
#include "pipeline/formats/mesh/mtl.h"
#include "pipeline/formats/polygons.h"
#include "pipeline/formats/scanner.h"

#include <jansson.h>
#include <string.h>

// Past this, faces are told apart by their material alone.
enum { MAX_NAMED_PARTS = 4096 };

struct obj {
    struct scanner scanner;
    struct polygons polygons;
    struct model model;
    struct mtl materials;
    struct span object, group, material; // the names that are in force
    bool names_changed, is_hidden;
    uint32_t part;
    struct bytes parts;   // struct mesh_part each
    json_t *part_numbers; // a part's index, by its names
    size_t hidden_faces, unknown_lines, first_unknown_line;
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

// They are of use only with textures, which only a zip archive can bring.
static bool uv_read(struct obj *obj)
{
    float uv[2] = {0};
    if (!obj->materials.package)
        return true;
    if (!scanner_floats(&obj->scanner, "a texture coordinate", uv, 1) ||
        (scanner_has_word(&obj->scanner) && !scanner_floats(&obj->scanner, "a number", uv + 1, 1)))
        return false;
    const float turned[2] = {isfinite(uv[0]) ? uv[0] : 0, isfinite(uv[1]) ? 1 - uv[1] : 0};
    return reading_append(obj->scanner.reading, &obj->polygons.uvs, turned, sizeof turned);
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
    struct span uv = field_take(&word);
    uint32_t uvs = COUNT_OF(obj->polygons.uvs, float[2]);
    size_t normals = obj->polygons.normals.size / sizeof(float[3]);
    *corner = (struct corner){.normal = NO_NORMAL};
    if (uv.size && uvs) {
        if (!index_resolve(obj, uv, uvs, "texture coordinate", &corner->uv))
            return false;
        corner->uv++;
    }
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

// A group's words are several groups, though some programs mean one name with spaces in it.
static bool names_list(struct obj *obj, struct part_names *names)
{
    struct model *model = &obj->model;
    struct span group =
        span_is(obj->group, "default") && obj->object.size ? obj->object : obj->group;
    bool ok = part_names_add(model, names, group) && part_names_add(model, names, obj->object) &&
              part_names_add(model, names, obj->material) &&
              part_names_add(model, names, obj->group);
    for (struct scanner words = {.line = obj->group}; ok && scanner_has_word(&words);)
        ok = part_names_add(model, names, scanner_word(&words));
    return ok;
}

static bool part_find(struct obj *obj, struct part_names *names)
{
    struct reading *reading = obj->scanner.reading;
    struct mesh_part part;
    uint32_t material;
    if (!mtl_find(&obj->materials, obj->material, &part, &material))
        return false;
    size_t size = names->list.size;
    if (!reading_append(reading, &names->list, &material, sizeof material))
        return false;
    const json_t *found =
        json_object_getn(obj->part_numbers, (char *)names->list.data, names->list.size);
    if (!found && COUNT_OF(obj->parts, part) >= MAX_NAMED_PARTS) {
        reading_warn(reading, "only the first %d groups kept their names", MAX_NAMED_PARTS);
        memcpy(names->list.data, &material, sizeof material);
        size = 0;
        found = json_object_getn(obj->part_numbers, (char *)names->list.data, sizeof material);
    }
    names->list.size = size;
    obj->part = found ? (uint32_t)json_integer_value(found) : COUNT_OF(obj->parts, part);
    if (found)
        return true;
    if (json_object_setn_new_nocheck(obj->part_numbers, (char *)names->list.data,
                                     size + sizeof material, json_integer(obj->part)) != 0)
        return fail_no_memory(reading->failure);
    return part_names_finish(&obj->model, names, &part) &&
           reading_append(reading, &obj->parts, &part, sizeof part);
}

static bool part_choose(struct obj *obj)
{
    struct part_names names = {0};
    bool ok = names_list(obj, &names);
    obj->names_changed = false;
    obj->is_hidden = !part_filter_keeps(&obj->model.filter, names.marks);
    ok = ok && (obj->is_hidden || part_find(obj, &names));
    bytes_clear(&names.list);
    return ok;
}

static bool face_read(struct obj *obj)
{
    struct reading *reading = obj->scanner.reading;
    struct polygons *polygons = &obj->polygons;
    bool is_mesh = reading->options->target == IMPORT_MESH;
    if (is_mesh && obj->names_changed && !part_choose(obj))
        return false;
    bool kept = is_mesh && !obj->is_hidden;
    uint32_t size = 0;
    for (; scanner_has_word(&obj->scanner); size++) {
        struct corner corner;
        if (!corner_read(obj, &corner) ||
            (kept && !reading_append(reading, &polygons->corners, &corner, sizeof corner)))
            return false;
    }
    obj->hidden_faces += !kept;
    return !kept || (reading_append(reading, &polygons->sizes, &size, sizeof size) &&
                     reading_append(reading, &polygons->face_parts, &obj->part, sizeof obj->part));
}

static bool name_read(struct obj *obj, struct span *name)
{
    *name = scanner_remainder(&obj->scanner);
    obj->names_changed = true;
    return true;
}

static bool object_read(struct obj *obj)
{
    obj->group = span_of("");
    return name_read(obj, &obj->object);
}

static bool group_read(struct obj *obj)
{
    return name_read(obj, &obj->group);
}

static bool material_read(struct obj *obj)
{
    return name_read(obj, &obj->material);
}

static bool library_read(struct obj *obj)
{
    return obj->scanner.reading->options->target != IMPORT_MESH ||
           mtl_load(&obj->materials, scanner_remainder(&obj->scanner));
}

static const struct record {
    const char *keyword;
    bool (*read)(struct obj *); // NULL for what does not matter here
} records[] = {
    {"v", vertex_read},
    {"f", face_read},
    {"l", line_read},
    {"vn", normal_read},
    {"vt", uv_read},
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

static bool faces_add(struct obj *obj)
{
    obj->model.hidden_parts = obj->hidden_faces;
    return !obj->polygons.sizes.size ||
           polygons_add(&obj->model, &obj->polygons, (const struct mesh_part *)obj->parts.data,
                        COUNT_OF(obj->parts, struct mesh_part));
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

static bool mesh_read(struct reading *reading, struct obj *obj)
{
    obj->part_numbers = json_object();
    bool ok = model_start(&obj->model, reading, NULL) &&
              (obj->part_numbers || fail_no_memory(reading->failure));
    helpers_hide(reading, obj->scanner.rest, &obj->model.filter);
    ok = ok && records_read(obj) && faces_add(obj);
    polygons_clear(&obj->polygons);
    bytes_clear(&obj->parts);
    json_decref(obj->part_numbers);
    mtl_clear(&obj->materials);
    return model_finish(&obj->model, ok);
}

bool obj_read_packaged(struct reading *reading, struct span text, struct package *package)
{
    struct obj obj = {
        .scanner = {.reading = reading, .rest = text},
        .materials = {.model = &obj.model, .package = package},
        .names_changed = true,
    };
    obj.object = obj.group = obj.material = span_of("");
    if (reading->options->target == IMPORT_MESH)
        return mesh_read(reading, &obj);
    bool ok = records_read(&obj) && groom_finish(reading, &obj);
    polygons_clear(&obj.polygons);
    return ok;
}

bool obj_read(struct reading *reading, struct span text)
{
    return obj_read_packaged(reading, text, NULL);
}
