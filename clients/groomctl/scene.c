#include "clients/groomctl/scene.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char mannequin[] = "builtin.bust";

static json_t *text_of(const char *text, size_t length)
{
    return json_stringn(text, length);
}

// A value that is not a number is sent as text, so that the server refuses it with its own message.
static json_t *number_of(const char *text, size_t length)
{
    char *end;
    double value = strtod(text, &end);
    bool is_number = length && end == text + length && isfinite(value);
    return is_number ? json_real(value) : text_of(text, length);
}

static json_t *list_of(const char *text, json_t *(*item_of)(const char *text, size_t length))
{
    json_t *list = json_array();
    for (size_t length; list; text += length + 1) {
        length = strcspn(text, ",");
        if (json_array_append_new(list, item_of(text, length)) != 0)
            break;
        if (!text[length])
            return list;
    }
    json_decref(list);
    return NULL;
}

static json_t *text_parse(const char *text)
{
    return json_string(text);
}

static json_t *number_parse(const char *text)
{
    return number_of(text, strlen(text));
}

static json_t *names_parse(const char *text)
{
    return list_of(text, text_of);
}

static json_t *numbers_parse(const char *text)
{
    return list_of(text, number_of);
}

// Takes "happy", or "jawOpen:0.5,happy" where a name without a weight has a weight of 1.
static json_t *expression_parse(const char *text)
{
    json_t *weights = json_object();
    for (size_t length; weights; text += length + 1) {
        length = strcspn(text, ",");
        const char *colon = memrchr(text, ':', length);
        size_t name_length = colon ? (size_t)(colon - text) : length;
        json_t *weight = colon ? number_of(colon + 1, length - name_length - 1) : json_real(1);
        if (json_object_setn_new(weights, text, name_length, weight) != 0)
            break;
        if (!text[length])
            return weights;
    }
    json_decref(weights);
    return NULL;
}

enum owner { OWNER_SCENE, OWNER_GROOM, OWNER_MESH };

// Where each option's value goes: into a field of its owner, or of an object within the owner.
static const struct {
    enum option_id option;
    enum owner owner;
    const char *object, *field;
    json_t *(*parse)(const char *text);
} fields[] = {
    {OPTION_SIZE, OWNER_SCENE, NULL, "width", number_parse},
    {OPTION_SIZE, OWNER_SCENE, NULL, "height", number_parse},
    {OPTION_FORMAT, OWNER_SCENE, NULL, "format", text_parse},
    {OPTION_QUALITY, OWNER_SCENE, NULL, "quality", number_parse},
    {OPTION_LIGHTING, OWNER_SCENE, NULL, "lights", text_parse},
    {OPTION_BACKGROUND, OWNER_SCENE, NULL, "background", text_parse},
    {OPTION_ENVIRONMENT, OWNER_SCENE, "environment", "id", text_parse},
    {OPTION_TIME, OWNER_SCENE, NULL, "time", number_parse},
    {OPTION_LAYOUT, OWNER_SCENE, NULL, "layout", text_parse},
    {OPTION_WIND, OWNER_SCENE, NULL, "wind", numbers_parse},
    {OPTION_FRAMES, OWNER_SCENE, "motion", "frames", number_parse},
    {OPTION_FPS, OWNER_SCENE, "motion", "fps", number_parse},
    {OPTION_YAW, OWNER_SCENE, "camera", "yaw", number_parse},
    {OPTION_PITCH, OWNER_SCENE, "camera", "pitch", number_parse},
    {OPTION_ZOOM, OWNER_SCENE, "camera", "zoom", number_parse},
    {OPTION_FRAME, OWNER_SCENE, "camera", "frame", text_parse},
    {OPTION_COLOR, OWNER_GROOM, "material", "color", text_parse},
    {OPTION_PHYSICS, OWNER_GROOM, "physics", "mode", text_parse},
    {OPTION_ON, OWNER_GROOM, NULL, "on", text_parse},
    {OPTION_ON, OWNER_MESH, NULL, "id", text_parse},
    {OPTION_SKIN, OWNER_MESH, NULL, "skin", text_parse},
    {OPTION_HIDE, OWNER_MESH, NULL, "hide", names_parse},
    {OPTION_SHOW, OWNER_MESH, NULL, "show", names_parse},
    {OPTION_POSE, OWNER_MESH, "pose", "preset", text_parse},
    {OPTION_TURN, OWNER_MESH, "pose", "turn", numbers_parse},
    {OPTION_ANIMATION, OWNER_MESH, "pose", "animation", text_parse},
    {OPTION_EXPRESSION, OWNER_MESH, NULL, "expression", expression_parse},
};

static bool fields_set(json_t *target, enum owner owner, const char *const *values)
{
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        const char *text = values[fields[i].option], *name = fields[i].object;
        if (!text || fields[i].owner != owner)
            continue;
        if (name && !json_object_get(target, name) &&
            json_object_set_new(target, name, json_object()) != 0)
            return false;
        json_t *object = name ? json_object_get(target, name) : target;
        if (json_object_set_new(object, fields[i].field, fields[i].parse(text)) != 0)
            return false;
    }
    return true;
}

static json_t *groom_of(const char *id, size_t length)
{
    return json_pack("{s:s%}", "id", id, length);
}

// Without any option for the mesh, the scene names none, and each groom brings its own head.
static bool mesh_add(json_t *scene, const char *const *values)
{
    json_t *mesh = json_pack("{s:s}", "id", mannequin);
    bool ok = mesh && fields_set(mesh, OWNER_MESH, values);
    if (ok && (values[OPTION_ON] || json_object_size(mesh) > 1))
        ok = json_object_set_new(scene, "meshes", json_pack("[O]", mesh)) == 0;
    json_decref(mesh);
    return ok;
}

json_t *scene_build(const struct invocation *invocation, bool has_motion)
{
    const char *values[OPTION_COUNT];
    memcpy(values, invocation->values, sizeof values);
    // Only worn hair follows a head that turns, and has a body to collide with.
    if (!values[OPTION_ON] && (values[OPTION_TURN] || values[OPTION_PHYSICS] || has_motion))
        values[OPTION_ON] = mannequin;
    if (!has_motion)
        values[OPTION_FRAMES] = NULL;
    json_t *scene = json_pack("{s:o}", "grooms", list_of(invocation->operands[0], groom_of));
    bool ok = scene && fields_set(scene, OWNER_SCENE, values) && mesh_add(scene, values);
    const json_t *grooms = json_object_get(scene, "grooms");
    for (size_t i = 0; ok && i < json_array_size(grooms); i++)
        ok = fields_set(json_array_get(grooms, i), OWNER_GROOM, values);
    if (ok)
        return scene;
    json_decref(scene);
    report_error(&invocation->report, STATUS_USAGE, "the id and the options must be UTF-8");
    return NULL;
}
