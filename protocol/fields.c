#include "protocol/fields.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct field *field_find(const struct field *fields, const char *name)
{
    for (; fields->name; fields++) {
        if (strcmp(fields->name, name) == 0)
            return fields;
    }
    return NULL;
}

static bool unknown_refuse(struct reader *reader, const struct field *fields, const char *key)
{
    struct suggestion suggestion = {.given = key};
    for (; fields->name; fields++)
        suggestion_offer(&suggestion, fields->name);
    return reader_fail(reader, key, PROBLEM_UNKNOWN_FIELD, "is unknown%s; allowed here: %s",
                       suggestion_question(&suggestion),
                       suggestion.all[0] ? suggestion.all : "none");
}

static void field_reset(const struct field *field, char *target, const char *defaults)
{
    if (field->type != FIELD_OBJECT) {
        memcpy(target + field->offset, defaults + field->offset, field->size);
        return;
    }
    for (const struct field *inner = field->fields; inner->name; inner++)
        field_reset(inner, target + field->offset, defaults + field->offset);
}

static bool text_read(struct reader *reader, const json_t *value, char *out, size_t size)
{
    if (!json_is_string(value))
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, value, "a string");
    if (json_string_length(value) >= size)
        return reader_fail(reader, NULL, PROBLEM_OUT_OF_RANGE, "must be at most %zu bytes long",
                           size - 1);
    snprintf(out, size, "%s", json_string_value(value));
    return true;
}

static bool field_read(struct reader *reader, const json_t *value, const struct field *field,
                       void *member, const void *defaults)
{
    uint64_t integer = 0;
    double number = 0;
    switch (field->type) {
    case FIELD_MANUAL:
        return true;
    case FIELD_BOOL:
        *(bool *)member = json_is_true(value);
        return json_is_boolean(value) ||
               reader_refuse(reader, PROBLEM_WRONG_TYPE, value, "true or false");
    case FIELD_INTEGER:
        if (field->limit_name ? !read_count(reader, value, (uint64_t)field->range.max,
                                            field->limit_name, &integer)
                              : !read_integer(reader, value, field->range, &integer))
            return false;
        if (field->size == sizeof(uint64_t))
            *(uint64_t *)member = integer;
        else
            *(uint32_t *)member = (uint32_t)integer;
        return true;
    case FIELD_FLOAT:
        if (field->size > sizeof(float))
            return read_floats(reader, value, field->range, field->size / sizeof(float), member);
        if (!read_number(reader, value, field->range, &number))
            return false;
        *(float *)member = (float)number;
        return true;
    case FIELD_DOUBLE:
        if (field->size > sizeof(double))
            return read_doubles(reader, value, field->range, field->size / sizeof(double), member);
        return read_number(reader, value, field->range, member);
    case FIELD_COLOR:
        return read_color(reader, value, field->range.max, NULL, member);
    case FIELD_CHOICE:
        return read_choice(reader, value, field->choices, member);
    case FIELD_ID:
        return read_id(reader, value, member);
    case FIELD_TEXT:
        return text_read(reader, value, member, field->size);
    case FIELD_OBJECT:
        return fields_read(reader, value, field->fields, member, defaults);
    case FIELD_CUSTOM:
        return field->read(reader, value, member);
    }
    return false;
}

bool fields_read(struct reader *reader, const json_t *object, const struct field *fields,
                 void *target, const void *defaults)
{
    if (!json_is_object(object))
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, object, "an object");

    // Nulls are applied first: several fields may share a member, and a reset must not undo a
    // value.
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)object, key, value)
    {
        const struct field *field = field_find(fields, key);
        if (!field && !reader->lenient)
            return unknown_refuse(reader, fields, key);
        if (field && defaults && json_is_null(value))
            field_reset(field, target, defaults);
    }

    for (const struct field *field = fields; field->name; field++) {
        value = json_given(object, field->name);
        if (!value && field->required)
            return reader_fail(reader, field->name, PROBLEM_MISSING_FIELD, "is required");
        if (!value)
            continue;
        size_t mark = reader_enter(reader, field->name);
        if (!field_read(reader, value, field, (char *)target + field->offset,
                        defaults ? (const char *)defaults + field->offset : NULL))
            return false;
        reader_leave(reader, mark);
    }
    return true;
}

// Converts a parameter's text to the field's type. Text that cannot be converted stays a string, so
// that the field's reader reports it.
static json_t *parameter_convert(const struct field *field, json_t *value)
{
    const char *text = json_string_value(value);
    if (field->type == FIELD_BOOL && (json_is_word(value, "true") || json_is_word(value, "false")))
        return json_boolean(json_is_word(value, "true"));
    if (text && (field->type == FIELD_INTEGER || field->type == FIELD_FLOAT)) {
        char *end;
        double number = strtod(text, &end);
        if (end != text && !*end && isfinite(number))
            return json_real(number);
    }
    return json_incref(value);
}

bool fields_read_query(json_t *query, const struct field *fields, void *target,
                       struct problem *problem)
{
    for (const struct field *field = fields; field->name; field++) {
        json_t *value = json_object_get(query, field->name);
        if (value && json_object_set_new(query, field->name, parameter_convert(field, value)) != 0)
            return problem_no_memory(problem);
    }
    return fields_read(&(struct reader){.problem = problem, .query = true}, query, fields, target,
                       NULL);
}

static json_t *field_write(const struct field *field, const void *member)
{
    switch (field->type) {
    case FIELD_BOOL:
        return json_boolean(*(const bool *)member);
    case FIELD_INTEGER:
        return json_integer(field->size == sizeof(uint64_t)
                                ? (json_int_t)(*(const uint64_t *)member)
                                : *(const uint32_t *)member);
    case FIELD_FLOAT:
    case FIELD_COLOR:
        if (field->size > sizeof(float))
            return json_from_floats(member, field->size / sizeof(float));
        if (*(const float *)member < (float)field->range.min)
            return json_null();
        return json_from_float(*(const float *)member);
    case FIELD_CHOICE:
        return json_string(field->choices[*(const int *)member]);
    case FIELD_ID:
    case FIELD_TEXT:
        return *(const char *)member ? json_text_mend(member) : json_null();
    case FIELD_OBJECT:
        return fields_write(field->fields, member);
    case FIELD_CUSTOM:
        return field->write ? field->write(member) : json_null();
    case FIELD_MANUAL:
    case FIELD_DOUBLE:
        break;
    }
    return json_null();
}

json_t *fields_write(const struct field *fields, const void *source)
{
    json_t *object = json_object();
    for (; fields->name; fields++) {
        json_t *value = field_write(fields, (const char *)source + fields->offset);
        if (!json_is_null(value) && json_object_set_new(object, fields->name, value) != 0) {
            json_decref(object);
            return NULL;
        }
    }
    return object;
}
