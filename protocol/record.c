#include "protocol/record.h"

#include <float.h>
#include <string.h>

const char *collection_name(enum collection collection)
{
    return (const char *[]){"grooms", "meshes", "environments"}[collection];
}

const char *collection_noun(enum collection collection)
{
    return (const char *[]){"groom", "mesh", "environment"}[collection];
}

enum collection collection_of(enum asset_kind kind)
{
    if (kind == ASSET_MESH)
        return COLLECTION_MESHES;
    return kind == ASSET_ENVIRONMENT ? COLLECTION_ENVIRONMENTS : COLLECTION_GROOMS;
}

static const struct field settings_fields[] = {GROOM_SETTINGS_FIELDS, {0}};

struct groom_settings groom_settings_default(void)
{
    struct groom_settings settings = {.style = style_default, .material = hair_material_default};
    settings.material.pigment = pigment_from_file;
    return settings;
}

json_t *groom_settings_to_json(const struct groom_settings *settings)
{
    return fields_write(settings_fields, settings);
}

void record_take_facts(struct record *record, const struct asset_info *info)
{
    struct asset_facts *facts = &record->facts;
    record->kind = info->kind;
    *facts = (struct asset_facts){
        .bounds = info->bounds,
        .strands = info->strand_count,
        .bundles = info->bundle_count,
        .strand_width = info->strand_width,
        .metre = info->metre,
    };
    if (info->strands) {
        facts->points = info->strands->offsets[info->strands->count];
        facts->group_count = info->strands->group_count;
    }
    if (info->hair_mesh) {
        facts->guides = info->hair_mesh->guide_count;
        facts->layers = info->hair_mesh->layer_count;
    }
    if (info->triangles) {
        facts->vertices = info->triangles->vertex_count;
        facts->triangles = info->triangles->index_count / 3;
    }
    if (info->radiance) {
        facts->width = info->radiance->width;
        facts->height = info->radiance->height;
    }
}

#define COUNT(member)                                                                              \
    {                                                                                              \
#member, FIELD_INTEGER, FIELD_AT(struct asset_facts, member), .range = { 0, UINT32_MAX }   \
    }
#define REAL(name, member)                                                                         \
    {                                                                                              \
        name, FIELD_FLOAT, FIELD_AT(struct asset_facts, member), .range = { -FLT_MAX, FLT_MAX }    \
    }
#define BOUNDS                                                                                     \
    {                                                                                              \
        "bounds", FIELD_OBJECT, .fields = bounds_fields                                            \
    }
#define GROOM_FACTS                                                                                \
    COUNT(strands), COUNT(bundles), BOUNDS, REAL("strand_width", strand_width),                    \
        REAL("units_per_metre", metre)

static const struct field bounds_fields[] = {REAL("min", bounds.min), REAL("max", bounds.max), {0}};

static const struct field *const fact_fields[] = {
    [ASSET_STRANDS] = (const struct field[]){GROOM_FACTS, COUNT(points), COUNT(group_count), {0}},
    [ASSET_HAIR_MESH] = (const struct field[]){GROOM_FACTS, COUNT(guides), COUNT(layers), {0}},
    [ASSET_MESH] = (const struct field[]){COUNT(vertices), COUNT(triangles), BOUNDS, {0}},
    [ASSET_ENVIRONMENT] = (const struct field[]){COUNT(width), COUNT(height), {0}},
};

static const char *const kind_names[] = {"strands", "hair_mesh", "mesh", "environment", NULL};

static bool warnings_read(struct reader *reader, const json_t *value, void *member)
{
    (void)reader;
    struct import_report *report = member;
    for (size_t i = 0; i < IMPORT_MAX_WARNINGS && json_is_string(json_array_get(value, i)); i++)
        snprintf(report->warnings[report->warning_count++], IMPORT_WARNING_BYTES, "%s",
                 json_string_value(json_array_get(value, i)));
    return true;
}

static json_t *warnings_write(const void *member)
{
    const struct import_report *report = member;
    json_t *array = json_array();
    for (uint32_t i = 0; i < report->warning_count; i++) {
        if (json_array_append_new(array, json_text_mend(report->warnings[i])) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

#define RECORD(name, type, member, ...)                                                            \
    {                                                                                              \
        name, type, FIELD_AT(struct record, member), __VA_ARGS__                                   \
    }
#define PUBLIC_FIELDS                                                                              \
    RECORD("id", FIELD_ID, id, .required = true),                                                  \
        RECORD("kind", FIELD_CHOICE, kind, .choices = kind_names, .required = true),               \
        RECORD("revision", FIELD_TEXT, revision, .required = true),                                \
        RECORD("format", FIELD_TEXT, report.format, .required = false),                            \
        RECORD("warnings", FIELD_CUSTOM, report, .read = warnings_read, .write = warnings_write)

static const struct field public_fields[] = {PUBLIC_FIELDS, {0}};

static const struct field stored_fields[] = {
    PUBLIC_FIELDS,
    RECORD("data", FIELD_TEXT, data, .required = true),
    RECORD("data_bytes", FIELD_INTEGER, data_bytes, .range = {0, 0x1p53}, .required = true),
    RECORD("avatar", FIELD_CUSTOM, avatar, .read = mesh_settings_read,
           .write = mesh_settings_write),
    {0},
};

json_t *record_to_json(const struct record *record)
{
    json_t *json = fields_write(stored_fields, record);
    bool groom = collection_of(record->kind) == COLLECTION_GROOMS;
    if (json_object_set_new(json, "facts",
                            fields_write(fact_fields[record->kind], &record->facts)) != 0 ||
        (groom &&
         json_object_set_new(json, "settings", groom_settings_to_json(&record->settings)) != 0)) {
        json_decref(json);
        return NULL;
    }
    return json;
}

bool record_from_json(const json_t *json, struct record *record, struct problem *problem)
{
    struct reader reader = {.problem = problem, .lenient = true};
    *record = (struct record){.settings = groom_settings_default()};
    if (!fields_read(&reader, json, stored_fields, record, NULL))
        return false;
    // The hash becomes part of a file name, so it must be nothing but hexadecimal digits.
    if (strspn(record->data, "0123456789abcdef") != RECORD_HASH_BYTES - 1)
        return reader_fail(&reader, "data", PROBLEM_INVALID_VALUE, "is no hash");
    const struct field parts[] = {
        RECORD("facts", FIELD_OBJECT, facts, .fields = fact_fields[record->kind]),
        RECORD("settings", FIELD_OBJECT, settings, .fields = settings_fields),
        {0},
    };
    return fields_read(&reader, json, parts, record, NULL);
}

json_t *record_describe(const struct record *record, size_t device_bytes)
{
    json_t *json = fields_write(public_fields, record);
    bool groom = collection_of(record->kind) == COLLECTION_GROOMS;
    if (json_object_update_new(json, fields_write(fact_fields[record->kind], &record->facts)) !=
            0 ||
        json_object_update_new(
            json, json_pack("{s:b, s:b, s:I}", "builtin", id_is_builtin(record->id), "resident",
                            device_bytes > 0, "device_bytes", (json_int_t)device_bytes)) != 0 ||
        (record->avatar.is_head_known &&
         json_object_set_new(json, "head", head_describe(&record->avatar.head)) != 0) ||
        (groom &&
         json_object_update_missing_new(json, groom_settings_to_json(&record->settings)) != 0)) {
        json_decref(json);
        return NULL;
    }
    return json;
}
