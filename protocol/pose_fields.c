#include "protocol/pose_fields.h"

#include "pipeline/pose/names.h"
#include "protocol/scene_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const preset_names[] = {"file", "relaxed", "auto", NULL};
static const struct range turn_range = {-180, 180}, joint_range = {-360, 360},
                          weight_range = {-10, 10};

static bool name_copy(struct reader *reader, const char *name, char out[POSE_NAME_BYTES])
{
    return (*name && snprintf(out, POSE_NAME_BYTES, "%s", name) < POSE_NAME_BYTES) ||
           reader_fail(reader, NULL, PROBLEM_INVALID_VALUE, "must have a name of 1 to %d bytes",
                       POSE_NAME_BYTES - 1);
}

static bool table_check(struct reader *reader, const json_t *value, size_t limit,
                        const char *expected)
{
    if (!json_is_object(value))
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, value, expected);
    return json_object_size(value) <= limit ||
           reader_fail(reader, NULL, PROBLEM_LIMIT_EXCEEDED, "may have at most %zu names", limit);
}

// The order of an object's members must not matter, because pictures are cached without it. Both
// kinds of entry start with their name.
static int name_compare(const void *a, const void *b)
{
    return strcmp(a, b);
}

static bool joints_read(struct reader *reader, const json_t *value, void *member)
{
    struct pose *pose = member;
    if (!table_check(reader, value, POSE_MAX_JOINTS,
                     "an object of joints' names and their [x, y, z] degrees"))
        return false;
    const char *name;
    json_t *degrees;
    json_object_foreach((json_t *)value, name, degrees)
    {
        if (json_is_null(degrees))
            continue;
        struct joint_turn *joint = &pose->joints[pose->joint_count++];
        size_t mark = reader_enter(reader, name);
        if (!name_copy(reader, name, joint->name) ||
            !read_floats(reader, degrees, joint_range, 3, joint->degrees))
            return false;
        reader_leave(reader, mark);
    }
    qsort(pose->joints, pose->joint_count, sizeof *pose->joints, name_compare);
    return true;
}

static bool expression_read(struct reader *reader, const json_t *value, void *member)
{
    struct pose *pose = member;
    if (json_is_string(value)) {
        pose->morph_count = 1;
        pose->morphs[0].weight = 1;
        return name_copy(reader, json_string_value(value), pose->morphs[0].name);
    }
    if (!table_check(reader, value, POSE_MAX_MORPHS,
                     "a name, or an object of names and their weights"))
        return false;
    const char *name;
    json_t *given;
    json_object_foreach((json_t *)value, name, given)
    {
        if (json_is_null(given))
            continue;
        struct morph_weight *morph = &pose->morphs[pose->morph_count++];
        size_t mark = reader_enter(reader, name);
        double weight;
        if (!name_copy(reader, name, morph->name) ||
            !read_number(reader, given, weight_range, &weight))
            return false;
        morph->weight = (float)weight;
        reader_leave(reader, mark);
    }
    qsort(pose->morphs, pose->morph_count, sizeof *pose->morphs, name_compare);
    return true;
}

static bool turn_read(struct reader *reader, const json_t *value, void *member)
{
    return read_floats(reader, value, turn_range, 3, member);
}

#define POSE(member) FIELD_AT(struct pose, member)

bool pose_read(struct reader *reader, const json_t *mesh, struct pose *pose)
{
    static const struct field inner[] = {
        {"preset", FIELD_CHOICE, POSE(preset), .choices = preset_names},
        {"turn", FIELD_CUSTOM, POSE(turn), .read = turn_read},
        {"joints", FIELD_CUSTOM, .read = joints_read},
        {"animation", FIELD_TEXT, POSE(animation)},
        {0},
    };
    const json_t *body = json_given(mesh, "pose"), *face = json_given(mesh, "expression");
    size_t mark = reader_enter(reader, "pose");
    if (body && !fields_read(reader, body, inner, pose, NULL))
        return false;
    reader_leave(reader, mark);
    reader_enter(reader, "expression");
    return (!face || expression_read(reader, face, pose)) && reader_leave(reader, mark);
}

static bool number_parse(const char *text, size_t length, double *out)
{
    char *end;
    *out = strtod(text, &end);
    return length && end == text + length && isfinite(*out);
}

// "0,20,10" becomes a list.
static bool turn_convert(struct reader *reader, const json_t *value, void *member)
{
    const char *text = json_string_value(value);
    double degrees[3];
    for (int i = 0; i < 3; i++) {
        size_t length = strcspn(text, ",");
        if (!number_parse(text, length, &degrees[i]) || fabs(degrees[i]) > turn_range.max ||
            !text[length] != (i == 2))
            return reader_refuse(reader, PROBLEM_INVALID_VALUE, value,
                                 "X,Y,Z in degrees, each from -180 to 180");
        text += length + (i < 2);
    }
    *(json_t **)member = json_pack("[fff]", degrees[0], degrees[1], degrees[2]);
    return *(json_t **)member || problem_no_memory(reader->problem);
}

// "happy,jawOpen:0.2" becomes an object.
static bool expression_convert(struct reader *reader, const json_t *value, void *member)
{
    json_t *weights = *(json_t **)member = json_object();
    const char *text = json_string_value(value);
    do {
        size_t length = strcspn(text, ",");
        const char *colon = memrchr(text, ':', length);
        size_t name_length = colon ? (size_t)(colon - text) : length;
        double weight = 1;
        if (!name_length || (colon && !number_parse(colon + 1, length - name_length - 1, &weight)))
            return reader_refuse(reader, PROBLEM_INVALID_VALUE, value,
                                 "a name, or NAME:WEIGHT pairs with commas between");
        if (json_object_setn_new(weights, text, name_length, json_real(weight)) != 0)
            return problem_no_memory(reader->problem);
        text += length;
    } while (*text++);
    struct pose checked = {0};
    if (expression_read(reader, weights, &checked))
        return true;
    snprintf(reader->problem->parameter, sizeof reader->problem->parameter, "expression");
    return false;
}

struct pose_query {
    enum pose_preset preset;
    json_t *turn, *expression;
    char animation[POSE_NAME_BYTES];
    double time;
};

static bool time_convert(struct reader *reader, const json_t *value, void *member)
{
    return (number_parse(json_string_value(value), json_string_length(value), member) &&
            fabs(*(double *)member) <= 1e10) ||
           reader_refuse(reader, PROBLEM_INVALID_VALUE, value, "seconds, from -1e10 to 1e10");
}

static bool scene_complete(const json_t *query, const struct pose_query *given, json_t *scene)
{
    json_t *more =
        json_pack("{s:{s:s, s:O*, s:s*}, s:O*}", "pose", "preset", preset_names[given->preset],
                  "turn", given->turn, "animation", *given->animation ? given->animation : NULL,
                  "expression", given->expression);
    return json_object_update_new(json_array_get(json_object_get(scene, "meshes"), 0), more) == 0 &&
           (!json_given(query, "time") ||
            json_object_set_new(scene, "time", json_real(given->time)) == 0);
}

bool pose_query_apply(json_t *query, enum pose_preset preset, json_t *scene,
                      struct problem *problem)
{
    static const struct field fields[] = {
        {"pose", FIELD_CHOICE, FIELD_AT(struct pose_query, preset), .choices = preset_names},
        {"turn", FIELD_CUSTOM, offsetof(struct pose_query, turn), .read = turn_convert},
        {"expression", FIELD_CUSTOM, offsetof(struct pose_query, expression),
         .read = expression_convert},
        {"animation", FIELD_TEXT, FIELD_AT(struct pose_query, animation)},
        {"time", FIELD_CUSTOM, FIELD_AT(struct pose_query, time), .read = time_convert},
        {0},
    };
    struct reader reader = {.problem = problem, .query = true};
    struct pose_query given = {.preset = preset};
    bool ok = fields_read_some(&reader, query, fields, &given);
    if (json_array_size(json_object_get(scene, "meshes"))) {
        ok = ok && (scene_complete(query, &given, scene) || problem_no_memory(problem));
    } else {
        for (const struct field *field = fields; ok && field->name; field++)
            ok = !json_given(query, field->name) ||
                 reader_fail(&reader, field->name, PROBLEM_CONFLICTING_FIELDS,
                             "needs \"on\", the mesh to pose");
    }
    json_decref(given.turn);
    json_decref(given.expression);
    return ok;
}

const char *pose_parameter_at(const char *pointer)
{
    static const char *const places[][2] = {
        {"/meshes/0/expression", "expression"},
        {"/meshes/0/pose/animation", "animation"},
        {"/meshes/0/pose/turn", "turn"},
        {"/meshes/0/pose", "pose"},
    };
    for (size_t i = 0; i < sizeof places / sizeof *places; i++)
        if (strncmp(pointer, places[i][0], strlen(places[i][0])) == 0)
            return places[i][1];
    return NULL;
}

// Lists each name once.
static json_t *names_describe(const struct triangles *mesh, enum name_kind kind)
{
    json_t *list = json_array(), *seen = json_object();
    bool ok = list && seen;
    uint32_t cursor = 0;
    for (const char *name; ok && (name = pose_name_next(mesh, kind, &cursor));) {
        if (json_object_get(seen, name))
            continue;
        json_t *item = kind != NAMES_OF_CLIPS
                           ? json_string(name)
                           : json_pack("{s:s, s:o}", "name", name, "seconds",
                                       json_from_float(mesh->rig.clips[cursor - 1].seconds));
        ok = json_array_append_new(list, item) == 0 &&
             json_object_set_new(seen, name, json_true()) == 0;
    }
    json_decref(seen);
    if (ok)
        return list;
    json_decref(list);
    return NULL;
}

json_t *rig_describe(const struct triangles *mesh)
{
    return json_pack("{s:o, s:o, s:o, s:o}", "joints", names_describe(mesh, NAMES_OF_JOINTS),
                     "morphs", names_describe(mesh, NAMES_OF_MORPHS), "expressions",
                     names_describe(mesh, NAMES_OF_EXPRESSIONS), "animations",
                     names_describe(mesh, NAMES_OF_CLIPS));
}
