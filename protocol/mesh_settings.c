#include "protocol/mesh_settings.h"

#include "pipeline/wear/parts.h"

#include <stdlib.h>
#include <string.h>

static const char *const origin_names[] = {"none", "rig", "shape", "given", NULL};

#define LANDMARK(name, index)                                                                      \
    {                                                                                              \
        name, FIELD_FLOAT, FIELD_AT(struct head, landmarks[index]), .range = { -1e15, 1e15 }       \
    }
// The landmarks come first, in the order of their enum.
static const struct field head_fields[] = {
    LANDMARK("crown", LANDMARK_CROWN),
    LANDMARK("chin", LANDMARK_CHIN),
    LANDMARK("nose", LANDMARK_NOSE),
    LANDMARK("left_ear", LANDMARK_LEFT_EAR),
    LANDMARK("right_ear", LANDMARK_RIGHT_EAR),
    LANDMARK("left_eye", LANDMARK_LEFT_EYE),
    LANDMARK("right_eye", LANDMARK_RIGHT_EYE),
    LANDMARK("mouth", LANDMARK_MOUTH),
    {"units_per_metre", FIELD_FLOAT, FIELD_AT(struct head, units_per_metre),
     .range = {1e-12, 1e18}},
    {"found_by", FIELD_CHOICE, FIELD_AT(struct head, found_by), .choices = origin_names},
    {0},
};

static bool part_has_name(const struct triangles *mesh, uint32_t part, const char *name)
{
    char buffer[PART_NUMBER_BYTES];
    return strcmp(part_name(mesh, part, buffer), name) == 0;
}

bool *mesh_hair_flags(const struct mesh_settings *settings, const struct triangles *mesh)
{
    bool *hair = calloc(mesh->part_count, sizeof *hair);
    if (!hair)
        return NULL;
    parts_find_hair(mesh, hair);
    for (uint32_t i = 0; i < settings->correction_count; i++) {
        const struct hair_correction *correction = &settings->corrections[i];
        if (correction->part >= mesh->part_count)
            continue;
        char buffer[PART_NUMBER_BYTES];
        const char *name = part_name(mesh, correction->part, buffer);
        for (uint32_t part = correction->part; part < mesh->part_count; part++)
            hair[part] = part_has_name(mesh, part, name) ? correction->is_hair : hair[part];
    }
    return hair;
}

json_t *head_describe(const struct head *head)
{
    return head->found_by == HEAD_NONE ? json_null() : fields_write(head_fields, head);
}

// Parts of one name are listed as one, unless only some of them are hair.
json_t *parts_describe(const struct mesh_settings *settings, const struct triangles *mesh)
{
    bool *hair = mesh_hair_flags(settings, mesh);
    json_t *list = json_array(), *listed[] = {json_object(), json_object()};
    bool ok = hair && list;
    for (uint32_t i = 0; ok && i < mesh->part_count; i++) {
        char buffer[PART_NUMBER_BYTES];
        const char *name = part_name(mesh, i, buffer);
        json_t *item = json_object_get(listed[hair[i]], name);
        if (!item) {
            item = json_pack("{s:o, s:i, s:b}", "name", json_text_mend(name), "triangles", 0,
                             "hair", hair[i]);
            ok = json_array_append_new(list, item) == 0 &&
                 json_object_set_nocheck(listed[hair[i]], name, item) == 0;
        }
        json_t *count = ok ? json_object_get(item, "triangles") : NULL;
        json_integer_set(count, json_integer_value(count) + mesh->parts[i].index_count / 3);
    }
    free(hair);
    json_decref(listed[0]);
    json_decref(listed[1]);
    if (!ok)
        json_decref(list);
    return ok ? list : NULL;
}

json_t *mesh_settings_write(const void *member)
{
    const struct mesh_settings *settings = member;
    if (!settings->is_head_known)
        return json_null();
    json_t *corrections = json_array();
    for (uint32_t i = 0; i < settings->correction_count; i++) {
        if (json_array_append_new(corrections,
                                  json_pack("[I, b]", (json_int_t)settings->corrections[i].part,
                                            settings->corrections[i].is_hair)) != 0) {
            json_decref(corrections);
            return NULL;
        }
    }
    return json_pack("{s:o, s:o}", "head", head_describe(&settings->head), "hair", corrections);
}

bool mesh_settings_read(struct reader *reader, const json_t *value, void *member)
{
    struct mesh_settings *settings = member;
    const json_t *head = json_given(value, "head"), *corrections = json_given(value, "hair");
    struct failure failure;
    settings->is_head_known = true;
    if (head && !fields_read(reader, head, head_fields, &settings->head, NULL))
        return false;
    if (head && !head_check(&settings->head, &failure))
        return reader_fail(reader, "head", PROBLEM_INVALID_VALUE, "is wrong: %s", failure.message);
    for (size_t i = 0; i < MAX_HAIR_CORRECTIONS && i < json_array_size(corrections); i++) {
        const json_t *pair = json_array_get(corrections, i);
        settings->corrections[settings->correction_count++] =
            (struct hair_correction){(uint32_t)json_integer_value(json_array_get(pair, 0)),
                                     json_is_true(json_array_get(pair, 1))};
    }
    return true;
}

// What the patch leaves out is kept if it can be, and otherwise follows from the five landmarks
// that every head has.
static bool head_patch(struct reader *reader, const json_t *patch, struct head *head)
{
    struct head old = *head;
    size_t mark = reader_enter(reader, "head");
    if (!fields_read(reader, patch, head_fields, head, NULL))
        return false;
    int given = 0;
    for (int i = 0; i < LANDMARKS_REQUIRED; i++) {
        given += json_given(patch, head_fields[i].name) != NULL;
        if (old.found_by == HEAD_NONE && given <= i)
            return reader_fail(reader, head_fields[i].name, PROBLEM_MISSING_FIELD,
                               "is required, since no head was found: give crown, chin, nose, "
                               "left_ear and right_ear");
    }
    struct failure failure;
    bool is_new = given == LANDMARKS_REQUIRED;
    if (head_check_required(head, &failure)) {
        for (int i = LANDMARKS_REQUIRED; i < LANDMARK_COUNT; i++) {
            const json_t *value = json_object_get(patch, head_fields[i].name);
            if (value ? json_is_null(value) : is_new)
                head_estimate_landmark(head, (enum landmark)i);
        }
        const json_t *unit = json_object_get(patch, "units_per_metre");
        if (unit ? json_is_null(unit) : is_new)
            head->units_per_metre = head_estimate_unit(head);
        else if (!unit)
            head->units_per_metre *= head_estimate_unit(head) / head_estimate_unit(&old);
    }
    head->found_by = HEAD_GIVEN;
    if (!head_check(head, &failure))
        return reader_fail(reader, NULL, PROBLEM_INVALID_VALUE, "is wrong: %s", failure.message);
    return reader_leave(reader, mark);
}

static bool part_find(struct reader *reader, const struct triangles *mesh, const char *name,
                      uint32_t *part)
{
    for (*part = 0; *part < mesh->part_count; ++*part)
        if (part_has_name(mesh, *part, name))
            return true;
    return reader_fail(reader, "name", PROBLEM_INVALID_VALUE,
                       "is no part of this mesh; its description lists them");
}

// `by_name` has the flags that the names alone give. Only what differs from them is kept.
static bool part_patch(struct reader *reader, const json_t *value, const struct triangles *mesh,
                       const bool *by_name, struct mesh_settings *settings)
{
    struct item {
        char name[NAME_MAX_BYTES + 1];
        bool is_hair;
    } item = {0};
    static const struct field fields[] = {
        {"name", FIELD_TEXT, FIELD_AT(struct item, name), .required = true},
        {"hair", FIELD_BOOL, FIELD_AT(struct item, is_hair), .required = true},
        {.name = "triangles"}, // so that a description's list can be sent back
        {0},
    };
    uint32_t part, kept = 0;
    if (!fields_read(reader, value, fields, &item, NULL) ||
        !part_find(reader, mesh, item.name, &part))
        return false;
    for (uint32_t i = 0; i < settings->correction_count; i++)
        if (settings->corrections[i].part != part)
            settings->corrections[kept++] = settings->corrections[i];
    settings->correction_count = kept;
    bool differs = false;
    for (uint32_t i = part; i < mesh->part_count && !differs; i++)
        differs = by_name[i] != item.is_hair && part_has_name(mesh, i, item.name);
    if (differs && kept == MAX_HAIR_CORRECTIONS)
        return reader_fail(reader, NULL, PROBLEM_LIMIT_EXCEEDED,
                           "is one too many: at most %d parts of a mesh can be corrected",
                           MAX_HAIR_CORRECTIONS);
    if (differs)
        settings->corrections[settings->correction_count++] =
            (struct hair_correction){part, item.is_hair};
    return true;
}

static bool parts_patch(struct reader *reader, const json_t *list, const struct triangles *mesh,
                        struct mesh_settings *settings)
{
    enum { MAX_ITEMS = 4096 }; // each is sought among all the parts
    size_t outer = reader_enter(reader, "parts");
    if (!json_is_array(list) || json_array_size(list) > MAX_ITEMS)
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, list, "an array of up to 4096 parts");
    bool *hair = mesh_hair_flags(&(struct mesh_settings){0}, mesh);
    bool ok = hair || problem_no_memory(reader->problem);
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        size_t mark = reader_enter_index(reader, i);
        ok = part_patch(reader, json_array_get(list, i), mesh, hair, settings) &&
             reader_leave(reader, mark);
    }
    free(hair);
    if (!ok)
        return false;
    if (!(hair = mesh_hair_flags(settings, mesh)))
        return problem_no_memory(reader->problem);
    ok = memchr(hair, false, mesh->part_count) != NULL;
    free(hair);
    return ok ? reader_leave(reader, outer)
              : reader_fail(reader, NULL, PROBLEM_INVALID_VALUE, "cannot all be hair");
}

bool mesh_settings_patch(struct mesh_settings *settings, const struct triangles *mesh,
                         const json_t *patch, struct problem *problem)
{
    static const struct field fields[] = {{.name = "head"}, {.name = "parts"}, {0}};
    struct reader reader = {.problem = problem};
    if (!fields_read(&reader, patch, fields, settings, NULL))
        return false;
    const json_t *head = json_object_get(patch, "head"), *parts = json_object_get(patch, "parts");
    if (json_is_null(parts))
        settings->correction_count = 0;
    else if (parts && !parts_patch(&reader, parts, mesh, settings))
        return false;
    if (head && !json_is_null(head))
        return head_patch(&reader, head, &settings->head);
    // The skull was sought under what was taken for hair.
    settings->is_head_known = !head && (!parts || settings->head.found_by == HEAD_GIVEN);
    return true;
}
