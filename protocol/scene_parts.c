#include "protocol/scene_parts.h"

#include "pipeline/builtin/builtin.h"
#include "protocol/scene_request.h"

#include <math.h>
#include <string.h>

static double length_of(const double v[3])
{
    return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

static void cross(const double a[3], const double b[3], double out[3])
{
    for (int i = 0; i < 3; i++)
        out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

struct placing {
    double translate[3], rotate[3], scale[3];
};

static bool scale_read(struct reader *reader, const json_t *value, void *member)
{
    double *scale = member;
    struct range range = {-1e9, 1e9};
    if (json_is_array(value))
        return read_doubles(reader, value, range, 3, scale);
    if (!read_number(reader, value, range, &scale[0]))
        return false;
    scale[1] = scale[2] = scale[0];
    return true;
}

static const struct field placing_fields[] = {
    {"translate", FIELD_DOUBLE, FIELD_AT(struct placing, translate), RANGE_COORDINATE},
    {"rotate", FIELD_DOUBLE, FIELD_AT(struct placing, rotate), RANGE_ANGLE},
    {"scale", FIELD_CUSTOM, FIELD_AT(struct placing, scale), .read = scale_read},
    {0},
};

// The transform scales first, then rotates about X, Y and Z in that order, and translates last.
static struct transform placing_compose(const struct placing *placing)
{
    struct transform transform = transform_identity;
    for (int column = 0; column < 3; column++) {
        double *v = &transform.m[4 * column];
        v[column] = placing->scale[column];
        for (int axis = 0; axis < 3; axis++) {
            double angle = placing->rotate[axis] * M_PI / 180;
            double a = v[(axis + 1) % 3], b = v[(axis + 2) % 3];
            v[(axis + 1) % 3] = a * cos(angle) - b * sin(angle);
            v[(axis + 2) % 3] = a * sin(angle) + b * cos(angle);
        }
        transform.m[12 + column] = placing->translate[column];
    }
    return transform;
}

static bool transform_is_invertible(const double m[16])
{
    double normal[3];
    cross(&m[0], &m[4], normal);
    double volume = fabs(normal[0] * m[8] + normal[1] * m[9] + normal[2] * m[10]);
    double x = length_of(&m[0]), y = length_of(&m[4]), z = length_of(&m[8]);
    return fmin(x, fmin(y, z)) >= 1e-9 && volume > 1e-6 * x * y * z;
}

bool transform_read(struct reader *reader, const json_t *value, void *member)
{
    struct transform *transform = member;
    const double *m = transform->m;
    if (json_is_array(value)) {
        if (!read_doubles(reader, value, (struct range){-1e9, 1e9}, 16, transform->m))
            return false;
        if (m[3] != 0 || m[7] != 0 || m[11] != 0 || m[15] != 1)
            return reader_fail(reader, NULL, PROBLEM_INVALID_VALUE,
                               "must be affine and column-major: items 3, 7 and 11 are 0, item 15 "
                               "is 1, and the translation is in items 12 to 14");
    } else {
        struct placing placing = {.scale = {1, 1, 1}};
        if (!fields_read(reader, value, placing_fields, &placing, NULL))
            return false;
        *transform = placing_compose(&placing);
    }
    if (!transform_is_invertible(m))
        return reader_fail(reader, json_is_array(value) ? NULL : "scale", PROBLEM_INVALID_VALUE,
                           "flattens its subject: every axis needs a scale of at least 1e-9, and "
                           "a direction of its own");
    return true;
}

static const struct field camera_fields[] = {
    {"position", FIELD_DOUBLE, FIELD_AT(struct camera, position), RANGE_COORDINATE},
    {"target", FIELD_DOUBLE, FIELD_AT(struct camera, target), RANGE_COORDINATE},
    {"up", FIELD_FLOAT, FIELD_AT(struct camera, up), RANGE_COORDINATE},
    {"fov", FIELD_FLOAT, FIELD_AT(struct camera, fov), .range = {0.1, 170}},
    {"yaw", FIELD_FLOAT, FIELD_AT(struct camera, yaw), RANGE_ANGLE},
    {"pitch", FIELD_FLOAT, FIELD_AT(struct camera, pitch), RANGE_PITCH},
    {"zoom", FIELD_FLOAT, FIELD_AT(struct camera, zoom), RANGE_ZOOM},
    {.name = "frame"},
    {0},
};

static bool placed_camera_check(struct reader *reader, const json_t *value, struct camera *camera)
{
    if (!json_given(value, "position") || !json_given(value, "target"))
        return reader_fail(reader, json_given(value, "target") ? "position" : "target",
                           PROBLEM_MISSING_FIELD,
                           "is required: a camera has both position and target, or is framed by "
                           "yaw, pitch and zoom");
    if (!reader_exclude(reader, value, "position", "yaw") ||
        !reader_exclude(reader, value, "position", "pitch") ||
        !reader_exclude(reader, value, "position", "zoom") ||
        !reader_exclude(reader, value, "position", "frame"))
        return false;

    double forward[3], up[3], side[3];
    for (int i = 0; i < 3; i++) {
        forward[i] = camera->target[i] - camera->position[i];
        up[i] = camera->up[i];
    }
    if (length_of(forward) < 1e-12)
        return reader_fail(reader, "target", PROBLEM_INVALID_VALUE,
                           "must differ from the position");
    cross(forward, up, side);
    if (length_of(side) > 1e-5 * length_of(forward) * length_of(up))
        return true;
    if (json_given(value, "up"))
        return reader_fail(reader, "up", PROBLEM_INVALID_VALUE,
                           "must not lie along the line from position to target");
    camera->up[1] = 0; // looking straight down or up
    camera->up[2] = forward[1] < 0 ? -1 : 1;
    return true;
}

bool camera_read(struct reader *reader, const json_t *value, void *member)
{
    struct camera *camera = member;
    *camera = camera_default;
    camera->framed = !json_given(value, "position") && !json_given(value, "target");
    if (!camera->framed)
        camera->fov = 30;
    if (!fields_read(reader, value, camera_fields, camera, NULL))
        return false;
    if (length_of((double[]){camera->up[0], camera->up[1], camera->up[2]}) < 1e-9)
        return reader_fail(reader, "up", PROBLEM_INVALID_VALUE, "must have a length");
    return camera->framed || placed_camera_check(reader, value, camera);
}

static const char *const light_kinds[] = {"directional", "point", NULL};

static const struct field light_fields[] = {
    {"type", FIELD_CHOICE, FIELD_AT(struct light, kind), .choices = light_kinds},
    {"direction", FIELD_DOUBLE, FIELD_AT(struct light, vector), RANGE_COORDINATE},
    {"position", FIELD_DOUBLE, FIELD_AT(struct light, vector), RANGE_COORDINATE},
    {"color", FIELD_COLOR, FIELD_AT(struct light, color), .range = {0, 1000}},
    {"intensity", FIELD_FLOAT, FIELD_AT(struct light, intensity), RANGE_INTENSITY},
    {"shadows", FIELD_BOOL, FIELD_AT(struct light, shadows)},
    {"angle", FIELD_FLOAT, FIELD_AT(struct light, angle), .range = {0, 90}},
    {"radius", FIELD_FLOAT, FIELD_AT(struct light, radius), .range = {0, 1e9}},
    {0},
};

bool light_read(struct reader *reader, const json_t *value, void *member)
{
    struct light *light = member;
    *light = (struct light){
        .kind = json_given(value, "position") ? LIGHT_POINT : LIGHT_DIRECTIONAL,
        .color = {1, 1, 1},
        .intensity = 3,
        .shadows = true,
    };
    if (!fields_read(reader, value, light_fields, light, NULL) ||
        !reader_exclude(reader, value, "direction", "position"))
        return false;
    const char *needed = light->kind == LIGHT_POINT ? "position" : "direction";
    if (!json_given(value, needed))
        return reader_fail(reader, needed, PROBLEM_MISSING_FIELD, "is required for a %s light",
                           light_kinds[light->kind]);
    if (!reader_exclude(reader, value, needed, light->kind == LIGHT_POINT ? "angle" : "radius"))
        return false;
    if (light->kind == LIGHT_DIRECTIONAL && length_of(light->vector) < 1e-12)
        return reader_fail(reader, needed, PROBLEM_INVALID_VALUE, "must have a length");
    return true;
}

bool rig_read(struct reader *reader, const json_t *value, void *member)
{
    enum { MAX_RIGS = 32 };
    const char *names[MAX_RIGS + 1] = {0};
    for (size_t i = 0; i < MAX_RIGS && light_rig_at(i); i++)
        names[i] = light_rig_at(i)->name;
    int index = 0;
    if (!read_choice(reader, value, names, &index))
        return false;
    *(const struct light_rig **)member = light_rig_at(index);
    return true;
}

bool skin_read(struct reader *reader, const json_t *value, void *member)
{
    struct suggestion tones = {.given = ""};
    size_t index = 0;
    while (skin_tone_names[index] && !json_is_word(value, skin_tone_names[index]))
        suggestion_offer(&tones, skin_tone_names[index++]);
    float color[3];
    if (skin_tone_names[index])
        skin_tone_color(index, color);
    else if (!read_color(reader, value, 1, tones.all, color))
        return false;
    skin_tint(color, member);
    return true;
}

bool background_read(struct reader *reader, const json_t *value, void *member)
{
    struct scene *scene = member;
    scene->background = json_is_word(value, "transparent")   ? BACKGROUND_TRANSPARENT
                        : json_is_word(value, "environment") ? BACKGROUND_ENVIRONMENT
                                                             : BACKGROUND_COLOR;
    return scene->background != BACKGROUND_COLOR ||
           read_color(reader, value, 1, "\"transparent\", \"environment\"",
                      scene->background_color);
}

bool patterns_read(struct reader *reader, const json_t *value, void *member)
{
    char *patterns = member;
    size_t count = json_is_array(value) ? json_array_size(value) : 1, length = 0;
    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        if (!json_is_string(item))
            return reader_refuse(reader, PROBLEM_WRONG_TYPE, value,
                                 "an array of names, which may have * and ? in them");
        if (length + json_string_length(item) + 2 > PATTERNS_BYTES)
            return reader_fail(reader, NULL, PROBLEM_OUT_OF_RANGE,
                               "must be at most %d bytes in all; a * shortens it",
                               PATTERNS_BYTES - 2);
        length += (size_t)snprintf(patterns + length, PATTERNS_BYTES - length, "%s,",
                                   json_string_value(item));
    }
    return true;
}
