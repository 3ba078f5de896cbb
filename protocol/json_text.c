#include "protocol/json_text.h"

#include "pipeline/formats/gzip.h"
#include "pipeline/formats/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Gives a hint for the mistakes that people make when they type JSON or pass it through a shell.
static const char *mistake_hint(const char *text, const json_error_t *error)
{
    if (json_error_code(error) == json_error_duplicate_key)
        return "; give each field once";
    if (text[0] == '@')
        return "; to send a file with curl, use --data-binary @FILE";
    if (strstr(error->text, "near '\u201c") || strstr(error->text, "near '''"))
        return "; JSON needs straight double quotes";
    if (strstr(error->text, "near '\u00a0"))
        return "; that is a no-break space: use a plain one";
    if (strstr(error->text, "near '/'") || strstr(error->text, "near '#'"))
        return "; JSON has no comments";
    if (strstr(error->text, "near '}'") || strstr(error->text, "near ']'"))
        return "; look for a comma too many";
    return "";
}

static json_t *clean_text_parse(const struct bytes *clean, struct problem *problem)
{
    const char *text = (const char *)clean->data;
    if (!text || !text[strspn(text, " \t\n")]) {
        problem_set(problem, PROBLEM_BAD_JSON, "the body is empty; it must be a JSON object");
        return NULL;
    }
    json_error_t error;
    json_t *json =
        json_loadb(text, clean->size,
                   JSON_REJECT_DUPLICATES | JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, &error);
    if (!json && json_error_code(&error) == json_error_out_of_memory)
        problem_no_memory(problem);
    else if (!json)
        problem_set(problem, PROBLEM_BAD_JSON, "invalid JSON at line %d, column %d: %s%s",
                    error.line, error.column, error.text, mistake_hint(text, &error));
    return json;
}

json_t *json_text_parse(struct span text, size_t max_bytes, struct problem *problem)
{
    struct bytes inflated = {0}, clean = {0};
    struct failure failure = {0};
    bool ok = true;
    if (text.size && gzip_recognise(text)) {
        ok = gzip_inflate(text, max_bytes, &inflated, &failure);
        text = (struct span){inflated.data, inflated.size};
    }
    ok = ok && (!text.size || text_decode(text, &clean, &failure));
    json_t *json = ok ? clean_text_parse(&clean, problem) : NULL;
    if (!ok) {
        problem_from_failure(problem, &failure);
        if (failure.kind == FAILURE_DAMAGED)
            problem->code = PROBLEM_BAD_JSON;
    }
    bytes_clear(&inflated);
    bytes_clear(&clean);
    return json;
}

json_t *json_text_mend(const char *text)
{
    json_t *json = json_string(text);
    char *copy = json ? NULL : strdup(text);
    if (!copy)
        return json;
    for (char *at = copy; *at;) {
        unsigned char lead = (unsigned char)*at;
        size_t length = strnlen(at, lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1);
        json_t *character = json_stringn(at, length);
        if (character)
            at += length;
        else
            *at++ = '?';
        json_decref(character);
    }
    json = json_string(copy);
    free(copy);
    return json;
}

json_t *json_from_float(float value)
{
    if (fabsf(value) < 1e7f && value == truncf(value) && (value != 0 || !signbit(value)))
        return json_integer((json_int_t)value);
    double number = value;
    for (int digits = 6; digits <= 9; digits++) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, value);
        number = strtod(text, NULL);
        if ((float)number == value)
            break;
    }
    return json_real(number);
}

json_t *json_from_floats(const float *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(array, json_from_float(values[i])) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

json_t *json_given(const json_t *object, const char *key)
{
    json_t *value = json_object_get(object, key);
    return json_is_null(value) ? NULL : value;
}
