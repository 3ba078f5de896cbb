#include "protocol/reader.h"

#include "pipeline/base/srgb.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

size_t reader_enter(struct reader *reader, const char *key)
{
    size_t mark = strlen(reader->pointer), end = mark;
    if (end + 1 < sizeof reader->pointer)
        reader->pointer[end++] = '/';
    for (; *key && end + 2 < sizeof reader->pointer; key++) {
        if (*key == '~' || *key == '/') { // RFC 6901
            reader->pointer[end++] = '~';
            reader->pointer[end++] = *key == '~' ? '0' : '1';
        } else {
            reader->pointer[end++] = *key;
        }
    }
    reader->pointer[end] = '\0';
    return mark;
}

size_t reader_enter_index(struct reader *reader, size_t index)
{
    char key[24];
    snprintf(key, sizeof key, "%zu", index);
    return reader_enter(reader, key);
}

bool reader_leave(struct reader *reader, size_t mark)
{
    reader->pointer[mark] = '\0';
    return true;
}

bool reader_blame(struct reader *reader)
{
    struct problem *problem = reader->problem;
    if (!reader->query)
        memcpy(problem->pointer, reader->pointer, sizeof problem->pointer);
    else if (reader->pointer[0])
        snprintf(problem->parameter, sizeof problem->parameter, "%.63s", reader->pointer + 1);
    return false;
}

bool reader_fail(struct reader *reader, const char *key, enum problem_code code, const char *format,
                 ...)
{
    char message[sizeof reader->problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    if (key)
        reader_enter(reader, key);
    if (!reader->pointer[0])
        problem_set(reader->problem, code, "the body %s", message);
    else if (reader->query)
        problem_set(reader->problem, code, "the parameter %s %s", reader->pointer + 1, message);
    else
        problem_set(reader->problem, code, "%s %s", reader->pointer, message);
    return reader_blame(reader);
}

bool reader_refuse(struct reader *reader, enum problem_code code, const json_t *value,
                   const char *expected)
{
    char found[96];
    if (json_is_number(value))
        snprintf(found, sizeof found, "%.12g", json_number_value(value));
    else if (json_is_string(value))
        snprintf(found, sizeof found, "\"%.80s\"", json_string_value(value));
    else if (json_is_array(value))
        snprintf(found, sizeof found, "a list of %zu", json_array_size(value));
    else
        snprintf(found, sizeof found, "%s",
                 json_is_object(value)  ? "an object"
                 : json_is_true(value)  ? "true"
                 : json_is_false(value) ? "false"
                                        : "null");
    return reader_fail(reader, NULL, code, "must be %s, not %s", expected, found);
}

bool reader_exclude(struct reader *reader, const json_t *object, const char *one, const char *other)
{
    if (!json_given(object, one) || !json_given(object, other))
        return true;
    return reader_fail(reader, other, PROBLEM_CONFLICTING_FIELDS,
                       "cannot go with \"%s\": give one of them", one);
}

static bool number_check(struct reader *reader, const json_t *value, struct range range, bool whole)
{
    double number = json_number_value(value);
    bool typed = json_is_number(value) && (!whole || number == trunc(number));
    if (typed && number >= range.min && number <= range.max)
        return true;
    char expected[96];
    snprintf(expected, sizeof expected, "a %snumber from %.10g to %.10g", whole ? "whole " : "",
             range.min, range.max);
    return reader_refuse(reader, typed ? PROBLEM_OUT_OF_RANGE : PROBLEM_WRONG_TYPE, value,
                         expected);
}

bool read_number(struct reader *reader, const json_t *value, struct range range, double *out)
{
    *out = json_number_value(value);
    return number_check(reader, value, range, false);
}

bool read_integer(struct reader *reader, const json_t *value, struct range range, uint64_t *out)
{
    bool ok = number_check(reader, value, range, true);
    *out = ok ? (uint64_t)json_number_value(value) : 0;
    return ok;
}

bool read_count(struct reader *reader, const json_t *value, uint64_t limit, const char *limit_name,
                uint64_t *out)
{
    if (json_number_value(value) > (double)limit)
        return reader_fail(reader, NULL, PROBLEM_LIMIT_EXCEEDED,
                           "is %.12g; the limit \"%s\" is %" PRIu64, json_number_value(value),
                           limit_name, limit);
    return read_integer(reader, value, (struct range){1, (double)limit}, out);
}

bool read_doubles(struct reader *reader, const json_t *value, struct range range, size_t count,
                  double *out)
{
    if (json_array_size(value) != count) {
        char expected[48];
        snprintf(expected, sizeof expected, "a list of %zu numbers", count);
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, value, expected);
    }
    for (size_t i = 0; i < count; i++) {
        size_t mark = reader_enter_index(reader, i);
        if (!read_number(reader, json_array_get(value, i), range, &out[i]))
            return false;
        reader_leave(reader, mark);
    }
    return true;
}

bool read_floats(struct reader *reader, const json_t *value, struct range range, size_t count,
                 float *out)
{
    double numbers[4] = {0};
    if (!read_doubles(reader, value, range, count, numbers))
        return false;
    for (size_t i = 0; i < count; i++)
        out[i] = (float)numbers[i];
    return true;
}

static bool hex_color_parse(const char *text, float out[3])
{
    text += text[0] == '#';
    size_t digits = strspn(text, "0123456789abcdefABCDEF");
    if (text[digits] || (digits != 3 && digits != 6))
        return false;
    unsigned long bits = strtoul(text, NULL, 16), top = digits == 3 ? 15 : 255;
    for (int i = 2; i >= 0; i--, bits /= top + 1)
        out[i] = srgb_to_linear((float)(bits & top) / (float)top);
    return true;
}

bool read_color(struct reader *reader, const json_t *value, double max, const char *words,
                float out[3])
{
    if (json_is_array(value))
        return read_floats(reader, value, (struct range){0, max}, 3, out);
    if (json_is_string(value) && hex_color_parse(json_string_value(value), out))
        return true;
    char expected[160];
    snprintf(expected, sizeof expected, "%s%sa colour, as %s", words ? words : "",
             words ? " or " : "",
             reader->query ? "rrggbb (in a URL, # is written %23)" : "\"#rrggbb\" or [r, g, b]");
    return reader_refuse(reader, json_is_string(value) ? PROBLEM_INVALID_VALUE : PROBLEM_WRONG_TYPE,
                         value, expected);
}

bool json_is_word(const json_t *value, const char *word)
{
    return json_is_string(value) && strcasecmp(json_string_value(value), word) == 0;
}

bool read_choice(struct reader *reader, const json_t *value, const char *const *choices, int *out)
{
    struct suggestion suggestion = {.given = json_is_string(value) ? json_string_value(value) : ""};
    for (int i = 0; choices[i]; i++) {
        if (json_is_word(value, choices[i])) {
            *out = i;
            return true;
        }
        suggestion_offer(&suggestion, choices[i]);
    }
    char expected[sizeof suggestion.all + 8];
    snprintf(expected, sizeof expected, "one of %s", suggestion.all);
    reader_refuse(reader, json_is_string(value) ? PROBLEM_INVALID_VALUE : PROBLEM_WRONG_TYPE, value,
                  expected);
    problem_set(reader->problem, reader->problem->code, "%s%s", reader->problem->detail,
                suggestion_question(&suggestion));
    return reader_blame(reader);
}

bool read_id(struct reader *reader, const json_t *value, char out[ID_BYTES])
{
    if (!json_is_string(value))
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, value, "an id");
    if (!id_is_valid(json_string_value(value)))
        return reader_refuse(reader, PROBLEM_INVALID_ID, value, "an id (" ID_RULE ")");
    snprintf(out, ID_BYTES, "%s", json_string_value(value));
    return true;
}

bool read_list(struct reader *reader, const json_t *value, uint64_t limit, const char *limit_name)
{
    if (!json_is_array(value))
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, value, "a list");
    if (json_array_size(value) > limit)
        return reader_fail(reader, NULL, PROBLEM_LIMIT_EXCEEDED,
                           "has %zu items; the limit \"%s\" is %" PRIu64, json_array_size(value),
                           limit_name, limit);
    return true;
}
