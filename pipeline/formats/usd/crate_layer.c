// The sections of a binary layer (.usdc), which together give its tree of specs.
#include "pipeline/formats/usd/crate.h"

#include <string.h>

enum { SECTION_RECORD_BYTES = 32, SECTION_NAME_BYTES = 16, TABLE_OFFSET_AT = 16 };
enum { HAS_CHILD = 1, HAS_SIBLING = 2, IS_PROPERTY = 4 };

// Integers that are either an array of their own, or one member of an array of records.
struct column {
    const uint8_t *data;
    size_t stride;
};

struct sections {
    struct usd_layer *layer;
    bool is_packed;
    size_t spare; // bytes at the start of a record
    struct span table;
    uint64_t field_count, field_set_count;
    struct column field_names, field_values, field_sets;
};

// The walk through the paths, which come depth first.
struct path_walk {
    struct bytes pending; // for each sibling that is still to come, its uint32_t parent
    uint32_t parent;
    bool started, ended;
};

static uint32_t column_at(struct column column, size_t row)
{
    return load_u32(column.data + row * column.stride);
}

static bool column_unpack(struct cursor *cursor, uint64_t count, struct column *out)
{
    struct span values = {0};
    bool ok = cursor_packed_integers(cursor, count, 4, &values);
    *out = (struct column){values.data, 4};
    return ok;
}

// Every section starts with a count.
static bool section_open(struct sections *sections, const char *name, struct cursor *cursor,
                         uint64_t *count)
{
    *cursor = (struct cursor){sections->layer, 0};
    *count = 0;
    for (size_t at = 0; at < sections->table.size; at += SECTION_RECORD_BYTES)
        if (strncmp((const char *)sections->table.data + at, name, SECTION_NAME_BYTES) == 0) {
            cursor->at = load_u64(sections->table.data + at + SECTION_NAME_BYTES);
            return cursor_integer(cursor, 8, count);
        }
    return layer_fail(sections->layer, (size_t)(sections->table.data - sections->layer->data.data),
                      "the table of contents has no %s", name);
}

static bool tokens_read(struct sections *sections)
{
    struct usd_layer *layer = sections->layer;
    struct cursor cursor;
    uint64_t count, size;
    struct span text;
    if (!section_open(sections, "TOKENS", &cursor, &count) || !cursor_integer(&cursor, 8, &size))
        return false;
    size_t start = cursor.at;
    if (!(sections->is_packed ? cursor_expand(&cursor, size, &layer->token_text)
                              : cursor_take(&cursor, size, 1, &text)))
        return false;
    if (sections->is_packed)
        text = bytes_span(&layer->token_text);
    for (; count; count--) {
        const uint8_t *end = text.size ? memchr(text.data, 0, text.size) : NULL;
        if (!end)
            return layer_fail(layer, start, "there are fewer tokens than their count says");
        struct span token = {text.data, (size_t)(end - text.data)};
        if (!collector_charge(layer->collector, sizeof token) ||
            !reading_append(layer->collector->reading, &layer->tokens, &token, sizeof token))
            return false;
        text = span_from(text, token.size + 1);
    }
    return section_open(sections, "STRINGS", &cursor, &count) &&
           cursor_take(&cursor, count, 4, &layer->strings);
}

static bool fields_read(struct sections *sections)
{
    struct cursor cursor;
    struct span data = {0};
    if (!section_open(sections, "FIELDS", &cursor, &sections->field_count))
        return false;
    uint64_t count = sections->field_count;
    if (!sections->is_packed) {
        if (!cursor_take(&cursor, count, 16, &data))
            return false;
        sections->field_names = (struct column){data.data + (count ? 4 : 0), 16};
        sections->field_values = (struct column){data.data + (count ? 8 : 0), 16};
        return true;
    }
    struct bytes words = {0};
    size_t start = cursor.at;
    bool ok = column_unpack(&cursor, count, &sections->field_names) &&
              cursor_expand(&cursor, 8 * count, &words);
    if (!layer_keep(sections->layer, &words, &data) || !ok)
        return false;
    sections->field_values = (struct column){data.data, 8};
    return data.size == 8 * count || layer_fail(sections->layer, start, "a field has no value");
}

static bool field_sets_read(struct sections *sections)
{
    struct cursor cursor;
    struct span data;
    if (!section_open(sections, "FIELDSETS", &cursor, &sections->field_set_count))
        return false;
    if (sections->is_packed)
        return column_unpack(&cursor, sections->field_set_count, &sections->field_sets);
    bool ok = cursor_take(&cursor, sections->field_set_count, 4, &data);
    sections->field_sets = (struct column){data.data, 4};
    return ok;
}

// A variant's element is "{set=choice}".
static bool element_add(struct usd_layer *layer, uint32_t parent, struct span name, unsigned flags,
                        uint32_t *out)
{
    bool is_variant = span_starts_with(name, "{") && name.data[name.size - 1] == '}';
    const uint8_t *equals = is_variant ? memchr(name.data, '=', name.size) : NULL;
    if (!equals)
        return layer_add(layer, parent, flags & IS_PROPERTY ? SPEC_PROPERTY : SPEC_PRIM, name, out);
    struct span set = {name.data + 1, (size_t)(equals - name.data) - 1};
    struct span choice = {equals + 1, name.size - set.size - 3};
    return layer_add(layer, parent, SPEC_VARIANT_SET, set, out) &&
           layer_add(layer, *out, SPEC_VARIANT, choice, out);
}

static bool path_add(struct cursor *cursor, struct path_walk *walk, uint32_t slot, uint32_t token,
                     unsigned flags)
{
    struct usd_layer *layer = cursor->layer;
    uint32_t spec = SPEC_ROOT;
    struct span name;
    if (walk->ended || slot >= layer->path_specs.size / sizeof spec ||
        (!walk->started && flags & HAS_SIBLING))
        return layer_fail(layer, cursor->at, "the paths before this do not make a tree");
    if (walk->started && !(crate_token(layer, token, cursor->at, &name) &&
                           element_add(layer, walk->parent, name, flags, &spec)))
        return false;
    walk->started = true;
    ((uint32_t *)layer->path_specs.data)[slot] = spec;
    if (flags & HAS_CHILD) {
        if (flags & HAS_SIBLING &&
            !reading_append(layer->collector->reading, &walk->pending, &walk->parent, sizeof spec))
            return false;
        walk->parent = spec;
    } else if (!(flags & HAS_SIBLING)) {
        walk->ended = !walk->pending.size;
        if (!walk->ended) {
            walk->pending.size -= sizeof spec;
            walk->parent = load_u32(walk->pending.data + walk->pending.size);
        }
    }
    return true;
}

static bool packed_paths_read(struct cursor *cursor, struct path_walk *walk)
{
    uint64_t count;
    struct column slots = {0}, elements = {0}, jumps = {0};
    bool ok = cursor_integer(cursor, 8, &count) && column_unpack(cursor, count, &slots) &&
              column_unpack(cursor, count, &elements) && column_unpack(cursor, count, &jumps);
    for (size_t i = 0; ok && i < count; i++) {
        int32_t element = (int32_t)column_at(elements, i), jump = (int32_t)column_at(jumps, i);
        unsigned flags = (jump > 0 || jump == -1 ? HAS_CHILD : 0) | (jump >= 0 ? HAS_SIBLING : 0) |
                         (element < 0 ? IS_PROPERTY : 0);
        ok = path_add(cursor, walk, column_at(slots, i),
                      element < 0 ? -(uint32_t)element : (uint32_t)element, flags);
    }
    return ok;
}

static bool plain_paths_read(struct cursor *cursor, size_t spare, struct path_walk *walk)
{
    while (!walk->ended) {
        struct span record;
        if (!cursor_take(cursor, 1, spare + 12, &record))
            return false;
        const uint8_t *at = record.data + spare;
        if (!path_add(cursor, walk, load_u32(at), load_u32(at + 4), at[8]))
            return false;
        // The sibling's offset follows, but the order of the records says the same.
        cursor->at += at[8] & HAS_CHILD && at[8] & HAS_SIBLING ? 8 : 0;
    }
    return true;
}

static bool paths_read(struct sections *sections)
{
    struct usd_layer *layer = sections->layer;
    struct cursor cursor;
    uint64_t slots;
    if (!section_open(sections, "PATHS", &cursor, &slots))
        return false;
    if (slots / 64 > layer->data.size)
        return layer_fail(layer, cursor.at - 8, "the file is too small for its count of paths");
    if (!collector_charge(layer->collector, slots))
        return false;
    if (!bytes_reserve(&layer->path_specs, 4 * slots))
        return fail_no_memory(layer->collector->reading->failure);
    layer->path_specs.size = 4 * slots;
    memset(layer->path_specs.data, 0, 4 * slots);
    struct path_walk walk = {0};
    bool ok = sections->is_packed ? packed_paths_read(&cursor, &walk)
                                  : plain_paths_read(&cursor, sections->spare, &walk);
    bytes_clear(&walk.pending);
    return ok;
}

// A spec's fields are a run in the field sets, which -1 ends.
static bool spec_fill(struct sections *sections, uint32_t slot, size_t run, size_t blame)
{
    struct usd_layer *layer = sections->layer;
    uint32_t spec =
        slot < layer->path_specs.size / 4 ? ((uint32_t *)layer->path_specs.data)[slot] : SPEC_NONE;
    for (; spec && run < sections->field_set_count; run++) {
        uint32_t field = column_at(sections->field_sets, run);
        if (field == UINT32_MAX)
            return true;
        if (field >= sections->field_count)
            break;
        struct span name;
        uint64_t word =
            load_u64(sections->field_values.data + field * sections->field_values.stride);
        if (!collector_charge(layer->collector, 8) ||
            !crate_token(layer, column_at(sections->field_names, field), blame, &name) ||
            !layer_add_field(layer, spec, name, word))
            return false;
    }
    return layer_fail(layer, blame, "a spec has a path or a field that is not in the file");
}

static bool specs_read(struct sections *sections)
{
    struct cursor cursor;
    struct column slots, runs;
    uint64_t count;
    if (!section_open(sections, "SPECS", &cursor, &count))
        return false;
    size_t start = cursor.at, stride = sections->spare + 12;
    if (sections->is_packed) {
        if (!column_unpack(&cursor, count, &slots) || !column_unpack(&cursor, count, &runs))
            return false;
    } else {
        struct span data;
        if (!cursor_take(&cursor, count, stride, &data))
            return false;
        slots = (struct column){data.data + (count ? sections->spare : 0), stride};
        runs = (struct column){slots.data + (count ? 4 : 0), stride};
    }
    for (size_t i = 0; i < count; i++)
        if (!spec_fill(sections, column_at(slots, i), column_at(runs, i), start))
            return false;
    return true;
}

bool crate_layer_parse(struct usd_layer *layer)
{
    struct sections sections = {.layer = layer};
    struct cursor cursor = {layer, TABLE_OFFSET_AT};
    uint64_t table, count;
    layer->encoding = &crate_encoding;
    if (!cursor_integer(&cursor, 8, &table))
        return false;
    const uint8_t *version = layer->data.data + 8;
    if (version[0])
        return fail(layer->collector->reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this is binary USD of version %u.%u, and groomd reads versions under 1. Save "
                    "it as .usda",
                    version[0], version[1]);
    layer->minor_version = version[1];
    sections.is_packed = version[1] >= CRATE_PACKED_SECTIONS;
    sections.spare = version[1] >= CRATE_SHORT_RECORDS ? 0 : 4;
    cursor.at = table;
    size_t mark = layer->arena->blocks.size;
    bool ok = cursor_integer(&cursor, 8, &count) &&
              cursor_take(&cursor, count, SECTION_RECORD_BYTES, &sections.table) &&
              layer_add_root(layer) && tokens_read(&sections) && fields_read(&sections) &&
              field_sets_read(&sections) && paths_read(&sections) && specs_read(&sections);
    arena_release(layer->arena, mark);
    return ok;
}
