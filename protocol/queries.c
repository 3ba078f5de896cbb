#include "protocol/queries.h"

#include "protocol/pose_fields.h"
#include "protocol/scene_request.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool empty_query_parse(json_t *query, struct problem *problem)
{
    char nothing;
    return fields_read_query(query, (const struct field[]){{0}}, &nothing, problem);
}

static bool axis_read(struct reader *reader, const json_t *value, void *member)
{
    return (json_is_string(value) && axis_parse(json_string_value(value), member)) ||
           reader_refuse(reader, PROBLEM_INVALID_VALUE, value, "one of x, -x, y, -y, z, -z");
}

#define UPLOAD(member) FIELD_AT(struct upload_query, member)
#define PLACEMENT_FIELDS                                                                           \
    {"up", FIELD_CUSTOM, UPLOAD(options.placement.up), .read = axis_read},                         \
        {"forward", FIELD_CUSTOM, UPLOAD(options.placement.forward), .read = axis_read},           \
    {                                                                                              \
        "scale", FIELD_FLOAT, UPLOAD(options.placement.scale), RANGE_SIZE                          \
    }

bool upload_query_parse(json_t *query, enum collection collection, const struct limits *limits,
                        struct upload_query *out, struct problem *problem)
{
    const struct field groom[] = {
        PLACEMENT_FIELDS,
        {"mesh", FIELD_ID, UPLOAD(mesh)},
        {"strand_width", FIELD_FLOAT, UPLOAD(strand_width), RANGE_SIZE},
        {"units_per_metre", FIELD_FLOAT, UPLOAD(metre), RANGE_SIZE},
        {"points_per_strand", FIELD_INTEGER, UPLOAD(options.points_per_strand),
         .range = {2, STRAND_MAX_POINTS}},
        {"strands", FIELD_INTEGER, UPLOAD(strands), .range = {1, (double)limits->strands},
         .limit_name = "strands"},
        {"hide", FIELD_TEXT, UPLOAD(options.hide)},
        {"show", FIELD_TEXT, UPLOAD(options.show)},
        {0},
    };
    static const struct field mesh[] = {
        PLACEMENT_FIELDS,
        {"hide", FIELD_TEXT, UPLOAD(options.hide)},
        {"show", FIELD_TEXT, UPLOAD(options.show)},
        {0},
    };
    static const struct field environment[] = {{0}};
    const struct field *tables[] = {groom, mesh, environment};
    const enum import_target targets[] = {IMPORT_GROOM, IMPORT_MESH, IMPORT_ENVIRONMENT};

    *out = (struct upload_query){.options.target = targets[collection]};
    out->options.limits = (struct import_limits){
        .file_bytes = limits->upload_bytes,
        .document_bytes = limits->document_bytes,
        .strands = limits->strands,
        .points = limits->points,
        .triangles = limits->triangles,
    };
    if (!fields_read_query(query, tables[collection], out, problem))
        return false;
    out->is_headless = strcmp(out->mesh, NO_ASSET) == 0;
    if (out->is_headless)
        out->mesh[0] = '\0';
    struct failure failure;
    return placement_check(&out->options.placement, &failure) ||
           problem_from_failure(problem, &failure);
}

bool list_query_parse(json_t *query, struct list_query *out, struct problem *problem)
{
    static const struct field fields[] = {
        {"cursor", FIELD_TEXT, FIELD_AT(struct list_query, cursor)},
        {"limit", FIELD_INTEGER, FIELD_AT(struct list_query, limit), .range = {1, 1000}},
        {0},
    };
    *out = (struct list_query){.limit = 100};
    return fields_read_query(query, fields, out, problem);
}

const char *const export_format_names[] = {"hair", "obj", "json", "usda", "abc", NULL};

// Reads "X,Y,Z" into a JSON array.
static bool wind_read(struct reader *reader, const json_t *value, void *member)
{
    const char *text = json_string_value(value);
    double speeds[3];
    for (int axis = 0; axis < 3; axis++) {
        char *end;
        speeds[axis] = strtod(text, &end);
        if (end == text || *end != (axis < 2 ? ',' : '\0') || !(fabs(speeds[axis]) <= 50))
            return reader_refuse(reader, PROBLEM_INVALID_VALUE, value,
                                 "three speeds from -50 to 50, with commas between");
        text = end + 1;
    }
    *(json_t **)member = json_pack("[f, f, f]", speeds[0], speeds[1], speeds[2]);
    return *(json_t **)member || problem_no_memory(reader->problem);
}

struct physics_query {
    enum physics_mode mode;
    json_t *wind;
};

// Writes `physics` and `wind` into the scene of an export.
static bool physics_query_apply(const json_t *query, json_t *scene, struct problem *problem)
{
    static const struct field fields[] = {
        {"physics", FIELD_CHOICE, FIELD_AT(struct physics_query, mode),
         .choices = physics_mode_names},
        {"wind", FIELD_CUSTOM, offsetof(struct physics_query, wind), .read = wind_read},
        {0},
    };
    struct reader reader = {.problem = problem, .query = true};
    const char *named = json_given(query, "wind") ? "wind" : "physics";
    if (!json_given(query, named))
        return true;
    struct physics_query given = {.mode = PHYSICS_SETTLE};
    json_t *groom = json_array_get(json_object_get(scene, "grooms"), 0);
    bool ok =
        fields_read_some(&reader, query, fields, &given) &&
        (json_given(query, "on") || reader_fail(&reader, named, PROBLEM_CONFLICTING_FIELDS,
                                                "needs \"on\", the mesh that wears the hair"));
    if (ok &&
        ((given.wind && json_object_set(scene, "wind", given.wind) != 0) ||
         json_object_set_new(groom, "physics",
                             json_pack("{s:s}", "mode", physics_mode_names[given.mode])) != 0))
        ok = problem_no_memory(problem);
    json_decref(given.wind);
    return ok;
}

bool export_query_parse(json_t *query, const char *id, struct export_query *out,
                        struct problem *problem)
{
    static const struct field fields[] = {
        {"format", FIELD_CHOICE, FIELD_AT(struct export_query, format),
         .choices = export_format_names},
        {"on", FIELD_ID, FIELD_AT(struct export_query, on)},
        POSE_PARAMETERS,
        {.name = "physics"},
        {.name = "wind"},
        {0},
    };
    *out = (struct export_query){.format = EXPORT_HAIR};
    if (!fields_read_query(query, fields, out, problem))
        return false;
    out->scene =
        out->on[0] ? json_pack("{s:[{s:s, s:i}], s:[{s:s}], s:[], s:i, s:i}", "grooms", "id", id,
                               "on", 0, "meshes", "id", out->on, "lights", "width", 1, "height", 1)
                   : json_pack("{s:[{s:s}], s:[], s:[], s:i, s:i}", "grooms", "id", id, "meshes",
                               "lights", "width", 1, "height", 1);
    if (!out->scene)
        return problem_no_memory(problem);
    if (pose_query_apply(query, POSE_FILE, out->scene, problem) &&
        physics_query_apply(query, out->scene, problem))
        return true;
    json_decref(out->scene);
    out->scene = NULL;
    return false;
}
