// Turns a thumbnail's URL into a scene.
#include "pipeline/builtin/builtin.h"
#include "protocol/pose_fields.h"
#include "protocol/queries.h"
#include "protocol/scene_parts.h"
#include "protocol/scene_request.h"

#include <math.h>
#include <string.h>

// Every parameter is checked here, although the scene is checked again later. That way an error
// names the parameter, and not a place in a scene that the client never wrote.
struct thumbnail {
    uint32_t size, frames;
    json_t *grooms, *meshes;
    enum framing framing;
    enum fit_mode fit;
    struct part_choice parts;
    char environment[ID_BYTES];
    float color[3], skin[3];
    struct camera camera;
    const struct light_rig *rig;
    struct scene_request request;
};

// Reads a comma-separated list of ids. There may be several meshes, because eyes and lashes often
// come as files of their own.
static bool ids_read(struct reader *reader, const json_t *value, void *member)
{
    json_t *list = *(json_t **)member = json_array();
    if (!list)
        return problem_no_memory(reader->problem);
    const char *text = json_string_value(value);
    if (strcmp(text, NO_ASSET) == 0)
        return true;
    do {
        char id[ID_BYTES + 1];
        size_t length = strcspn(text, ",");
        snprintf(id, sizeof id, "%.*s", (int)length, text);
        if (!id_is_valid(id))
            return reader_refuse(reader, PROBLEM_INVALID_ID, value,
                                 "none, or ids (" ID_RULE ") with commas between");
        if (json_array_append_new(list, json_pack("{s:s}", "id", id)) != 0)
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
        json_t *view =
            json_pack("{s:f, s:f, s:o, s:s*}", "yaw", yaw, "pitch", (double)camera->pitch, "zoom",
                      json_from_float(camera->zoom), "frame", framing_names[thumbnail->framing]);
        if (json_array_append_new(views, view) != 0) {
            json_decref(views);
            return NULL;
        }
    }
    return views;
}

static json_t *thumbnail_scene(const json_t *query, const struct thumbnail *thumbnail)
{
    // A map lights the picture alone, unless a rig is named too.
    const char *map = thumbnail->environment;
    json_t *lights =
        map[0] && !json_given(query, "lighting") ? json_array() : json_string(thumbnail->rig->name);
    json_t *scene = json_pack("{s:i, s:i, s:O, s:o, s:s, s:o}", "width", (int)thumbnail->size,
                              "height", (int)thumbnail->size, "grooms", thumbnail->grooms, "views",
                              thumbnail_views(thumbnail), "layout",
                              layout_names[thumbnail->request.layout], "lights", lights);
    bool ok = scene && (!map[0] || json_object_set_new(scene, "environment",
                                                       json_pack("{s:s}", "id", map)) == 0);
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

// The mesh comes first, before any that `mesh` adds, and wears every groom.
static bool mesh_subject_add(const json_t *query, const char *id, struct thumbnail *thumbnail)
{
    thumbnail->grooms = thumbnail->grooms ? thumbnail->grooms : json_array();
    thumbnail->meshes = thumbnail->meshes ? thumbnail->meshes : json_array();
    json_t *mesh = json_pack("{s:s, s:O*, s:O*}", "id", id, "hide", json_given(query, "hide"),
                             "show", json_given(query, "show"));
    return json_array_insert_new(thumbnail->meshes, 0, mesh) == 0 && thumbnail->grooms;
}

static bool grooms_complete(const json_t *query, const struct thumbnail *thumbnail, bool is_worn)
{
    size_t index;
    json_t *groom;
    json_array_foreach(thumbnail->grooms, index, groom)
    {
        json_t *more = json_pack("{s:{s:O*}, s:o*, s:s}", "material", "color",
                                 json_given(query, "color"), "on", is_worn ? json_integer(0) : NULL,
                                 "fit", fit_mode_names[thumbnail->fit]);
        if (json_object_update_new(groom, more) != 0)
            return false;
    }
    return true;
}

static bool subjects_add(const json_t *query, enum collection collection, const char *id,
                         struct thumbnail *thumbnail, struct problem *problem)
{
    if (collection == COLLECTION_MESHES)
        return (mesh_subject_add(query, id, thumbnail) &&
                grooms_complete(query, thumbnail, true)) ||
               problem_no_memory(problem);
    if (thumbnail->fit == FIT_ON && !json_array_size(thumbnail->meshes))
        return reader_fail(&(struct reader){.problem = problem, .query = true}, "mesh",
                           PROBLEM_MISSING_FIELD, "is required when fit is on");
    // A built-in groom is known to be on its own head.
    if (thumbnail->fit == FIT_AUTO && (thumbnail->meshes || !id_is_builtin(id)))
        thumbnail->fit = FIT_IF_NEEDED;
    thumbnail->grooms = json_pack("[{s:s}]", "id", id);
    return (thumbnail->grooms && grooms_complete(query, thumbnail, thumbnail->fit == FIT_ON)) ||
           problem_no_memory(problem);
}

#define THUMBNAIL(member) FIELD_AT(struct thumbnail, member)

json_t *thumbnail_query_parse(json_t *query, enum collection collection, const char *id,
                              const struct limits *limits, struct problem *problem)
{
    static const char *const layouts[] = {"row", "grid", "animation", NULL};
    static const char *const fits[] = {"auto", "on", "off", NULL};
    bool is_mesh = collection == COLLECTION_MESHES;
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
        {"mesh", FIELD_CUSTOM, offsetof(struct thumbnail, meshes), .read = ids_read},
        {"frames", FIELD_INTEGER, THUMBNAIL(frames), .range = {1, (double)limits->views},
         .limit_name = "views"},
        {"layout", FIELD_CHOICE, THUMBNAIL(request.layout), .choices = layouts},
        {"frame_ms", FIELD_INTEGER, THUMBNAIL(request.picture.frame_ms), .range = {10, 60000}},
        {"environment", FIELD_ID, THUMBNAIL(environment)},
        {"fit", FIELD_CHOICE, THUMBNAIL(fit), .choices = fits},
        {"frame", FIELD_CHOICE, THUMBNAIL(framing), .choices = framing_names},
        {.name = "v"}, // only makes the URL differ
        // For a groom, the table ends here.
        {is_mesh ? "hair" : NULL, FIELD_CUSTOM, offsetof(struct thumbnail, grooms),
         .read = ids_read},
        {"hide", FIELD_CUSTOM, THUMBNAIL(parts.hide), .read = patterns_read},
        {"show", FIELD_CUSTOM, THUMBNAIL(parts.show), .read = patterns_read},
        POSE_PARAMETERS,
        {0},
    };
    struct thumbnail thumbnail = {
        .size = limits->side < 256 ? limits->side : 256,
        .frames = 1,
        .framing = is_mesh ? FRAMING_PORTRAIT : FRAMING_NONE,
        .camera = camera_default,
        .rig = light_rig_at(0),
    };
    json_t *scene = NULL;
    if (fields_read_query(query, fields, &thumbnail, problem) &&
        layout_settle(query, &thumbnail, problem) &&
        subjects_add(query, collection, id, &thumbnail, problem) &&
        skin_apply(query, &thumbnail, problem) && !(scene = thumbnail_scene(query, &thumbnail)))
        problem_no_memory(problem);
    if (scene && is_mesh && !pose_query_apply(query, POSE_AUTO, scene, problem)) {
        json_decref(scene);
        scene = NULL;
    }
    json_decref(thumbnail.grooms);
    json_decref(thumbnail.meshes);
    return scene;
}
