#include "protocol/queries.h"

#include "pipeline/builtin/builtin.h"
#include "protocol/scene_parts.h"
#include "protocol/scene_request.h"

#include <math.h>
#include <string.h>

static const char no_mesh[] = "none";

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
    out->is_headless = strcmp(out->mesh, no_mesh) == 0;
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

bool export_query_parse(json_t *query, enum export_format *out, struct problem *problem)
{
    static const struct field fields[] = {{"format", FIELD_CHOICE, .choices = export_format_names},
                                          {0}};
    *out = EXPORT_HAIR;
    return fields_read_query(query, fields, out, problem);
}

// Every parameter is checked here, although the scene is checked again later. That way an error
// names the parameter, and not a place in a scene that the client never wrote.
struct thumbnail {
    uint32_t size, frames;
    json_t *meshes;
    float color[3], skin[3];
    struct camera camera;
    const struct light_rig *rig;
    struct scene_request request;
};

// Reads a comma-separated list of ids. There may be several, because eyes and lashes often come as
// files of their own.
static bool meshes_read(struct reader *reader, const json_t *value, void *member)
{
    json_t *meshes = *(json_t **)member = json_array();
    if (!meshes)
        return problem_no_memory(reader->problem);
    const char *text = json_string_value(value);
    if (strcmp(text, no_mesh) == 0)
        return true;
    do {
        char id[ID_BYTES + 1];
        size_t length = strcspn(text, ",");
        snprintf(id, sizeof id, "%.*s", (int)length, text);
        if (!id_is_valid(id))
            return reader_refuse(reader, PROBLEM_INVALID_ID, value,
                                 "none, or ids (" ID_RULE ") with commas between");
        if (json_array_append_new(meshes, json_pack("{s:s}", "id", id)) != 0)
            return problem_no_memory(reader->problem);
        text += length;
    } while (*text++);
    return true;
}

static json_t *thumbnail_views(const struct thumbnail *thumbnail)
{
    const struct camera *camera = &thumbnail->camera;
    json_t *views = json_array();
    for (uint32_t i = 0; i < thumbnail->frames; i++) {
        double yaw = fmod(camera->yaw, 360) + 360.0 * i / thumbnail->frames;
        json_t *view = json_pack("{s:f, s:f, s:o}", "yaw", yaw, "pitch", (double)camera->pitch,
                                 "zoom", json_from_float(camera->zoom));
        if (json_array_append_new(views, view) != 0) {
            json_decref(views);
            return NULL;
        }
    }
    return views;
}

static json_t *thumbnail_scene(const json_t *query, const char *id,
                               const struct thumbnail *thumbnail)
{
    json_t *scene =
        json_pack("{s:i, s:i, s:[{s:s, s:{s:O*}}], s:o, s:s, s:s}", "width", (int)thumbnail->size,
                  "height", (int)thumbnail->size, "grooms", "id", id, "material", "color",
                  json_given(query, "color"), "views", thumbnail_views(thumbnail), "layout",
                  layout_names[thumbnail->request.layout], "lights", thumbnail->rig->name);
    bool ok = scene;
    static const char *const copied[] = {"format", "quality", "frame_ms", "background"};
    for (size_t i = 0; ok && i < sizeof copied / sizeof *copied; i++) {
        json_t *value = json_given(query, copied[i]);
        ok = !value || json_object_set(scene, copied[i], value) == 0;
    }
    if (ok && (!thumbnail->meshes || json_object_set(scene, "meshes", thumbnail->meshes) == 0))
        return scene;
    json_decref(scene);
    return NULL;
}

static bool layout_settle(const json_t *query, struct thumbnail *thumbnail, struct problem *problem)
{
    struct scene_request *request = &thumbnail->request;
    bool is_webp = request->picture.format == PICTURE_WEBP;
    if (!json_given(query, "layout") && thumbnail->frames > 1 && is_webp)
        request->layout = LAYOUT_ANIMATION;
    return request->layout != LAYOUT_ANIMATION || is_webp ||
           reader_fail(&(struct reader){.problem = problem, .query = true}, "format",
                       PROBLEM_CONFLICTING_FIELDS, "must be webp for an animation");
}

// A skin tone goes to the mannequin, and chooses it as the head unless `mesh` is given.
static bool skin_apply(const json_t *query, struct thumbnail *thumbnail, struct problem *problem)
{
    json_t *skin = json_given(query, "skin"), *mesh;
    if (!skin)
        return true;
    if (!thumbnail->meshes && !(thumbnail->meshes = json_pack("[{s:s}]", "id", BUILTIN_BUST_ID)))
        return problem_no_memory(problem);
    size_t index;
    json_array_foreach(thumbnail->meshes, index, mesh)
    {
        if (strcmp(json_string_value(json_object_get(mesh, "id")), BUILTIN_BUST_ID) == 0)
            return json_object_set(mesh, "skin", skin) == 0 || problem_no_memory(problem);
    }
    return reader_fail(&(struct reader){.problem = problem, .query = true}, "skin",
                       PROBLEM_CONFLICTING_FIELDS, "is only for the mesh " BUILTIN_BUST_ID);
}

#define THUMBNAIL(member) FIELD_AT(struct thumbnail, member)

json_t *thumbnail_query_parse(json_t *query, const char *id, const struct limits *limits,
                              struct problem *problem)
{
    static const char *const layouts[] = {"row", "grid", "animation", NULL};
    const struct field fields[] = {
        {"size", FIELD_INTEGER, THUMBNAIL(size), .range = {1, (double)limits->side},
         .limit_name = "side"},
        {"format", FIELD_CHOICE, THUMBNAIL(request.picture.format),
         .choices = picture_format_names},
        {"quality", FIELD_INTEGER, THUMBNAIL(request.picture.quality), .range = {1, 100}},
        {"yaw", FIELD_FLOAT, THUMBNAIL(camera.yaw), RANGE_ANGLE},
        {"pitch", FIELD_FLOAT, THUMBNAIL(camera.pitch), RANGE_PITCH},
        {"zoom", FIELD_FLOAT, THUMBNAIL(camera.zoom), RANGE_ZOOM},
        {"color", FIELD_COLOR, THUMBNAIL(color), .range = {0, 1}},
        {"skin", FIELD_CUSTOM, THUMBNAIL(skin), .read = skin_read},
        {"lighting", FIELD_CUSTOM, offsetof(struct thumbnail, rig), .read = rig_read},
        {"background", FIELD_CUSTOM, THUMBNAIL(request.scene), .read = background_read},
        {"mesh", FIELD_CUSTOM, offsetof(struct thumbnail, meshes), .read = meshes_read},
        {"frames", FIELD_INTEGER, THUMBNAIL(frames), .range = {1, (double)limits->views},
         .limit_name = "views"},
        {"layout", FIELD_CHOICE, THUMBNAIL(request.layout), .choices = layouts},
        {"frame_ms", FIELD_INTEGER, THUMBNAIL(request.picture.frame_ms), .range = {10, 60000}},
        {.name = "v"}, // only makes the URL differ
        {0},
    };
    struct thumbnail thumbnail = {
        .size = limits->side < 256 ? limits->side : 256,
        .frames = 1,
        .camera = camera_default,
        .rig = light_rig_at(0),
    };
    json_t *scene = NULL;
    if (fields_read_query(query, fields, &thumbnail, problem) &&
        layout_settle(query, &thumbnail, problem) && skin_apply(query, &thumbnail, problem) &&
        !(scene = thumbnail_scene(query, id, &thumbnail)))
        problem_no_memory(problem);
    json_decref(thumbnail.meshes);
    return scene;
}
