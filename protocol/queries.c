#include "protocol/queries.h"

#include "protocol/pose_fields.h"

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

const char *const export_format_names[] = {"hair", "obj", "json", NULL};

bool export_query_parse(json_t *query, const char *id, struct export_query *out,
                        struct problem *problem)
{
    static const struct field fields[] = {
        {"format", FIELD_CHOICE, FIELD_AT(struct export_query, format),
         .choices = export_format_names},
        {"on", FIELD_ID, FIELD_AT(struct export_query, on)},
        POSE_PARAMETERS,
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
    if (pose_query_apply(query, POSE_FILE, out->scene, problem))
        return true;
    json_decref(out->scene);
    out->scene = NULL;
    return false;
}
