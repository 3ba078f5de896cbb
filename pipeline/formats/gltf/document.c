#include "pipeline/formats/gltf/document.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>

bool gltf_fail(struct gltf *gltf, struct item item, const char *format, ...)
{
    if (gltf->failed)
        return false;
    gltf->failed = true;
    struct reading *reading = gltf->reading;
    char cause[sizeof reading->failure->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (!item.list)
        return fail(reading->failure, FAILURE_DAMAGED, "%s: %s", reading->title, cause);
    return fail(reading->failure, FAILURE_DAMAGED, "%s, %s[%u]: %s", reading->title, item.list,
                item.index, cause);
}

bool gltf_forgive(struct gltf *gltf, const char *what)
{
    struct failure *failure = gltf->reading->failure;
    if (gltf->failed && failure->kind == FAILURE_DAMAGED) {
        reading_warn(gltf->reading, "%s was left out: %s", what, failure->message);
        *failure = (struct failure){0};
        gltf->failed = false;
    }
    return !gltf->failed;
}

uint32_t gltf_count(const struct gltf *gltf, const char *list)
{
    return (uint32_t)json_array_size(json_object_get(gltf->root, list));
}

struct item gltf_entry(struct gltf *gltf, const char *list, int64_t index)
{
    struct item item = {.list = list, .index = (uint32_t)index};
    if (index == ABSENT)
        return item;
    const json_t *json = json_array_get(json_object_get(gltf->root, list), (size_t)index);
    if (json_is_object(json))
        item.json = json;
    else
        gltf_fail(gltf, item, "it must be an object");
    return item;
}

struct item gltf_root(const struct gltf *gltf)
{
    return (struct item){.json = gltf->root};
}

const json_t *item_get(struct item item, const char *key)
{
    const json_t *json = json_object_get(item.json, key);
    return json_is_null(json) ? NULL : json;
}

struct item item_object(struct gltf *gltf, struct item item, const char *key)
{
    const json_t *json = item_get(item, key);
    if (json && !json_is_object(json))
        gltf_fail(gltf, item, "\"%s\" must be an object", key);
    item.json = json_is_object(json) ? json : NULL;
    return item;
}

struct item item_extension(struct gltf *gltf, struct item item, const char *name)
{
    item.json = item_get(item, "extensions");
    return item_object(gltf, item, name);
}

uint32_t item_length(struct gltf *gltf, struct item item, const char *key)
{
    const json_t *json = item_get(item, key);
    if (json && !json_is_array(json))
        gltf_fail(gltf, item, "\"%s\" must be a list", key);
    return (uint32_t)json_array_size(json);
}

struct item item_object_at(struct gltf *gltf, struct item item, const char *key, uint32_t position)
{
    const json_t *json = json_array_get(item_get(item, key), position);
    if (!json_is_object(json))
        gltf_fail(gltf, item, "\"%s\" must be a list of objects", key);
    item.json = json_is_object(json) ? json : NULL;
    return item;
}

static bool is_whole_below(const json_t *json, double limit)
{
    double value = json_number_value(json);
    return json_is_number(json) && value >= 0 && value < limit && value == floor(value);
}

static int64_t index_check(struct gltf *gltf, struct item item, const char *key, const json_t *json,
                           const char *list)
{
    uint32_t count = gltf_count(gltf, list);
    if (is_whole_below(json, count))
        return (int64_t)json_number_value(json);
    gltf_fail(gltf, item, "\"%s\" must be the index of one of the file's %u %s", key, count, list);
    return ABSENT;
}

int64_t item_index(struct gltf *gltf, struct item item, const char *key, const char *list)
{
    return item_get(item, key) ? item_required_index(gltf, item, key, list) : ABSENT;
}

int64_t item_index_at(struct gltf *gltf, struct item item, const char *key, uint32_t position,
                      const char *list)
{
    return index_check(gltf, item, key, json_array_get(item_get(item, key), position), list);
}

int64_t item_required_index(struct gltf *gltf, struct item item, const char *key, const char *list)
{
    return index_check(gltf, item, key, item_get(item, key), list);
}

uint32_t item_whole(struct gltf *gltf, struct item item, const char *key, uint32_t fallback)
{
    const json_t *json = item_get(item, key);
    if (is_whole_below(json, UINT32_MAX))
        return (uint32_t)json_number_value(json);
    if (json)
        gltf_fail(gltf, item, "\"%s\" must be a whole number from 0 to %u", key, UINT32_MAX - 1);
    return fallback;
}

static bool is_float(const json_t *json)
{
    return json_is_number(json) && fabs(json_number_value(json)) <= FLT_MAX;
}

float item_number(struct gltf *gltf, struct item item, const char *key, float fallback)
{
    const json_t *json = item_get(item, key);
    if (json && !is_float(json))
        gltf_fail(gltf, item, "\"%s\" must be a number", key);
    return is_float(json) ? (float)json_number_value(json) : fallback;
}

bool item_numbers(struct gltf *gltf, struct item item, const char *key, float *out, uint32_t count)
{
    const json_t *json = item_get(item, key);
    if (!json)
        return false;
    bool fits = json_array_size(json) == count;
    for (uint32_t i = 0; fits && i < count; i++)
        fits = is_float(json_array_get(json, i));
    if (!fits)
        return gltf_fail(gltf, item, "\"%s\" must be %u numbers", key, count);
    for (uint32_t i = 0; i < count; i++)
        out[i] = (float)json_number_value(json_array_get(json, i));
    return true;
}

const char *item_text(struct item item, const char *key)
{
    const char *text = json_string_value(item_get(item, key));
    return text ? text : "";
}
