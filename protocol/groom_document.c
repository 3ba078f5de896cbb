#include "protocol/groom_document.h"

#include <stdlib.h>
#include <string.h>

enum { DOCUMENT_VERSION = 1, DEFAULT_STRANDS_PER_BUNDLE = 250 };

static const struct range coordinates = {-1e9, 1e9}, unit = {0, 1};

static bool version_read(struct reader *reader, const json_t *value, void *member)
{
    (void)member;
    return json_number_value(value) == DOCUMENT_VERSION ||
           reader_refuse(reader, PROBLEM_INVALID_VALUE, value, "1 for this groomd");
}

static const char *const geometry_keys[] = {"strands", "guides", "bundles", "uvs", "densities"};

static const struct field document_fields[] = {
    {"version", FIELD_CUSTOM, .read = version_read},
    {.name = "strands"},
    {.name = "guides"},
    {.name = "bundles"},
    {.name = "uvs"},
    {.name = "densities"},
    GROOM_SETTINGS_FIELDS,
    {0},
};

static const char *geometry_key(const json_t *patch)
{
    for (size_t i = 0; i < sizeof geometry_keys / sizeof *geometry_keys; i++) {
        if (json_object_get(patch, geometry_keys[i]))
            return geometry_keys[i];
    }
    return NULL;
}

bool groom_patch_has_geometry(const json_t *patch)
{
    return geometry_key(patch);
}

bool groom_patch_settings(const json_t *patch, enum asset_kind kind,
                          struct groom_settings *settings, struct problem *problem)
{
    struct reader reader = {.problem = problem};
    struct groom_settings defaults = groom_settings_default();
    if (!fields_read(&reader, patch, document_fields, settings, &defaults))
        return false;
    if (kind != ASSET_HAIR_MESH && geometry_key(patch))
        return reader_fail(&reader, geometry_key(patch), PROBLEM_INVALID_VALUE,
                           "belongs to a hair mesh, and this groom has explicit strands; upload "
                           "the file with ?strands=N to grow a hair mesh");
    return look_check(&reader, patch, kind, &settings->style);
}

static bool length_check(struct reader *reader, const json_t *list, size_t min, size_t max,
                         const char *noun)
{
    if (json_is_array(list) && json_array_size(list) >= min && json_array_size(list) <= max)
        return true;
    char expected[128];
    if (min == max)
        snprintf(expected, sizeof expected, "a list of %zu %s", min, noun);
    else
        snprintf(expected, sizeof expected, "a list of %zu to %zu %s", min, max, noun);
    return reader_refuse(reader, json_is_array(list) ? PROBLEM_OUT_OF_RANGE : PROBLEM_WRONG_TYPE,
                         list, expected);
}

typedef bool item_read_fn(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                          size_t index);

// Reads into the `count` items that start at `first`. A list must give all of them. An object gives
// only some, and its keys are their numbers, counted from 0.
static bool items_read(struct reader *reader, const json_t *items, struct hair_mesh *mesh,
                       size_t first, size_t count, const char *noun, item_read_fn *item_read)
{
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)items, key, value)
    {
        char *end;
        unsigned long index = strtoul(key, &end, 10);
        size_t mark = reader_enter(reader, key);
        if (*key < '0' || *key > '9' || *end || index >= count)
            return reader_fail(reader, NULL, PROBLEM_OUT_OF_RANGE,
                               "does not exist: the keys here are 0 to %zu", count - 1);
        if (!item_read(reader, value, mesh, first + index))
            return false;
        reader_leave(reader, mark);
    }
    if (json_is_object(items))
        return true;
    if (!length_check(reader, items, count, count, noun))
        return false;
    for (size_t i = 0; i < count; i++) {
        size_t mark = reader_enter_index(reader, i);
        if (!item_read(reader, json_array_get(items, i), mesh, first + i))
            return false;
        reader_leave(reader, mark);
    }
    return true;
}

static bool point_read(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                       size_t index)
{
    return read_floats(reader, value, coordinates, 3, mesh->points[index]);
}

static bool guide_edit(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                       size_t index)
{
    return items_read(reader, value, mesh, index * mesh->layer_count, mesh->layer_count,
                      "points, one for each layer", point_read);
}

static bool guide_read(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                       size_t index)
{
    return length_check(reader, value, mesh->layer_count, mesh->layer_count,
                        "points, like the first guide") &&
           guide_edit(reader, value, mesh, index);
}

static bool uv_read(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                    size_t index)
{
    return read_floats(reader, value, unit, 2, mesh->uvs[index]);
}

static bool density_read(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                         size_t index)
{
    double density;
    if (!read_number(reader, value, unit, &density))
        return false;
    mesh->densities[index] = (float)density;
    return true;
}

static bool bundle_read(struct reader *reader, const json_t *value, struct hair_mesh *mesh,
                        size_t index)
{
    if (!length_check(reader, value, 3, 4, "guide numbers"))
        return false;
    for (size_t corner = 0; corner < 4; corner++) {
        size_t item = corner < json_array_size(value) ? corner : 2;
        size_t mark = reader_enter_index(reader, item);
        uint64_t guide;
        if (!read_integer(reader, json_array_get(value, item),
                          (struct range){0, mesh->guide_count - 1}, &guide))
            return false;
        mesh->bundles[index][corner] = (uint32_t)guide;
        reader_leave(reader, mark);
    }
    return true;
}

// Returns a copy of `base`, or a zeroed array if `base` is NULL.
static void *array_make(const void *base, size_t count, size_t size, struct reader *reader)
{
    void *array = calloc(count, size);
    if (!array)
        problem_no_memory(reader->problem);
    else if (base)
        memcpy(array, base, count * size);
    return array;
}

// Whether the patch keeps the base's array, perhaps with some items changed.
static bool array_is_kept(const json_t *value, const void *base)
{
    return base && (!value || json_is_object(value));
}

static bool absence_refuse(struct reader *reader)
{
    return reader_fail(reader, NULL, PROBLEM_MISSING_FIELD, "is required in a hair mesh");
}

static bool guides_read(struct reader *reader, const json_t *value, const struct hair_mesh *base,
                        struct hair_mesh *mesh)
{
    bool kept = array_is_kept(value, base->points);
    if (!kept) {
        if (!value)
            return absence_refuse(reader);
        if (!length_check(reader, value, 3, 4 * HAIR_MESH_MAX_BUNDLES, "guides"))
            return false;
        size_t mark = reader_enter_index(reader, 0);
        if (!length_check(reader, json_array_get(value, 0), 2, HAIR_MESH_MAX_LAYERS, "points"))
            return false;
        reader_leave(reader, mark);
    }
    mesh->guide_count = kept ? base->guide_count : json_array_size(value);
    mesh->layer_count = kept ? base->layer_count : json_array_size(json_array_get(value, 0));
    mesh->points =
        array_make(kept ? base->points : NULL, (size_t)mesh->guide_count * mesh->layer_count,
                   sizeof *mesh->points, reader);
    return mesh->points && (!value || items_read(reader, value, mesh, 0, mesh->guide_count,
                                                 "guides", kept ? guide_edit : guide_read));
}

static bool bundles_read(struct reader *reader, const json_t *value, const struct hair_mesh *base,
                         struct hair_mesh *mesh)
{
    bool kept = array_is_kept(value, base->bundles);
    if (!kept && !value)
        return absence_refuse(reader);
    if (!kept && !length_check(reader, value, 1, HAIR_MESH_MAX_BUNDLES, "bundles"))
        return false;
    mesh->bundle_count = kept ? base->bundle_count : json_array_size(value);
    mesh->bundles =
        array_make(kept ? base->bundles : NULL, mesh->bundle_count, sizeof *mesh->bundles, reader);
    if (!mesh->bundles ||
        (value && !items_read(reader, value, mesh, 0, mesh->bundle_count, "bundles", bundle_read)))
        return false;
    for (size_t i = 0; i < 4 * (size_t)mesh->bundle_count; i++) {
        if (mesh->bundles[i / 4][i % 4] >= mesh->guide_count)
            return reader_fail(reader, NULL, PROBLEM_CONFLICTING_FIELDS,
                               "still uses guide %u, which is gone: give the bundles too",
                               mesh->bundles[i / 4][i % 4]);
    }
    return true;
}

// Makes an optional array with an item for each guide. `*out` is NULL if the mesh is to have no
// such array.
static bool per_guide_make(struct reader *reader, const json_t *value, const void *base,
                           uint32_t base_count, uint32_t count, size_t size, void **out)
{
    bool kept = array_is_kept(value, base);
    *out = NULL;
    if (kept && base_count != count)
        return reader_fail(reader, NULL, PROBLEM_CONFLICTING_FIELDS,
                           "must be given anew, or as null, when the number of guides changes");
    if (!kept && (!value || json_is_null(value)))
        return true;
    if (!kept && !length_check(reader, value, count, count, "items, one for each guide"))
        return false;
    *out = array_make(kept ? base : NULL, count, size, reader);
    return *out;
}

static bool uvs_read(struct reader *reader, const json_t *value, const struct hair_mesh *base,
                     struct hair_mesh *mesh)
{
    void *array;
    bool ok = per_guide_make(reader, value, base->uvs, base->guide_count, mesh->guide_count,
                             sizeof *mesh->uvs, &array);
    mesh->uvs = array;
    return ok && (!array || !value ||
                  items_read(reader, value, mesh, 0, mesh->guide_count, "pairs", uv_read));
}

static bool densities_read(struct reader *reader, const json_t *value, const struct hair_mesh *base,
                           struct hair_mesh *mesh)
{
    void *array;
    bool ok = per_guide_make(reader, value, base->densities, base->guide_count, mesh->guide_count,
                             sizeof *mesh->densities, &array);
    mesh->densities = array;
    return ok && (!array || !value ||
                  items_read(reader, value, mesh, 0, mesh->guide_count, "numbers", density_read));
}

static bool strand_count_read(struct reader *reader, const json_t *patch,
                              const struct limits *limits, const struct hair_mesh *base,
                              struct hair_mesh *mesh)
{
    const json_t *value = json_object_get(patch, "strands");
    uint64_t count = (uint64_t)DEFAULT_STRANDS_PER_BUNDLE * mesh->bundle_count;
    count = count < 10000 ? 10000 : count > 100000 ? 100000 : count;
    count = count < limits->strands ? count : limits->strands;
    reader_enter(reader, "strands");
    if (!value && base->strand_count)
        count = base->strand_count;
    else if (value && !json_is_null(value) &&
             !read_count(reader, value, limits->strands, "strands", &count))
        return false;
    mesh->strand_count = (uint32_t)count;
    return true;
}

bool groom_patch_geometry(const json_t *patch, const struct limits *limits,
                          const struct hair_mesh *base, struct hair_mesh *mesh,
                          struct problem *problem)
{
    static const struct {
        const char *key;
        bool (*read)(struct reader *, const json_t *, const struct hair_mesh *, struct hair_mesh *);
    } parts[] = {
        {"guides", guides_read},
        {"bundles", bundles_read},
        {"uvs", uvs_read},
        {"densities", densities_read},
    };
    struct reader reader = {.problem = problem};
    *mesh = (struct hair_mesh){0};
    bool ok = true;
    for (size_t i = 0; ok && i < sizeof parts / sizeof *parts; i++) {
        size_t mark = reader_enter(&reader, parts[i].key);
        ok = parts[i].read(&reader, json_object_get(patch, parts[i].key), base, mesh) &&
             reader_leave(&reader, mark);
    }
    if (ok && strand_count_read(&reader, patch, limits, base, mesh))
        return true;
    hair_mesh_clear(mesh);
    return false;
}

bool groom_document_read(const json_t *document, const struct limits *limits,
                         struct hair_mesh *mesh, struct groom_settings *settings,
                         struct problem *problem)
{
    *mesh = (struct hair_mesh){0};
    *settings = groom_settings_default();
    return groom_patch_settings(document, ASSET_HAIR_MESH, settings, problem) &&
           groom_patch_geometry(document, limits, &(struct hair_mesh){0}, mesh, problem);
}
