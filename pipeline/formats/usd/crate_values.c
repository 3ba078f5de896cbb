// Reads the values of a binary layer. A value word has flags, a type, and in its low 48 bits either
// the value itself or its offset.
#include "pipeline/formats/usd/crate.h"

#include <string.h>

#define WORD_ARRAY (UINT64_C(1) << 63)
#define WORD_INLINE (UINT64_C(1) << 62)
#define WORD_PACKED (UINT64_C(1) << 61)

enum {
    TYPE_STRING = 10,
    TYPE_TOKEN = 11,
    TYPE_ASSET = 12,
    TYPE_MATRIX_4 = 15,
    TYPE_PATH_EDITS = 34,
    TYPE_REFERENCE_EDITS = 35,
    TYPE_SPECIFIER = 42,
    TYPE_VARIANT_CHOICES = 45,
    TYPE_TIME_SAMPLES = 46,
    TYPE_PAYLOAD = 47,
    TYPE_STRING_VECTOR = 50,
    TYPE_BLOCKED = 51,
    TYPE_PAYLOAD_EDITS = 55,
};

enum { FEWEST_PACKED = 16, FIRST_VERSION_WITH_PAYLOAD_OFFSETS = 8 };

// The types that hold numbers. Those from 16 are quaternions, and then vectors.
static const struct {
    enum number_type number;
    size_t components;
} numeric_types[] = {
    [1] = {NUMBER_U8, 1},   [2] = {NUMBER_U8, 1},    [3] = {NUMBER_I32, 1},  [4] = {NUMBER_U32, 1},
    [5] = {NUMBER_I64, 1},  [6] = {NUMBER_U64, 1},   [7] = {NUMBER_F16, 1},  [8] = {NUMBER_F32, 1},
    [9] = {NUMBER_F64, 1},  [15] = {NUMBER_F64, 16}, [16] = {NUMBER_F64, 4}, [17] = {NUMBER_F32, 4},
    [18] = {NUMBER_F16, 4}, [19] = {NUMBER_F64, 2},  [20] = {NUMBER_F32, 2}, [21] = {NUMBER_F16, 2},
    [22] = {NUMBER_I32, 2}, [23] = {NUMBER_F64, 3},  [24] = {NUMBER_F32, 3}, [25] = {NUMBER_F16, 3},
    [26] = {NUMBER_I32, 3}, [27] = {NUMBER_F64, 4},  [28] = {NUMBER_F32, 4}, [29] = {NUMBER_F16, 4},
    [30] = {NUMBER_I32, 4},
};

static unsigned word_type(uint64_t word)
{
    return word >> 48 & 255;
}

static struct cursor word_cursor(struct usd_layer *layer, uint64_t word)
{
    return (struct cursor){layer, word & ((UINT64_C(1) << 48) - 1)};
}

// Offset 0 is an empty array.
static bool array_count(struct cursor *cursor, uint64_t *out)
{
    unsigned version = cursor->layer->minor_version;
    *out = 0;
    if (!cursor->at)
        return true;
    cursor->at += version < CRATE_NO_RANK ? 4 : 0;
    return cursor_integer(cursor, version < CRATE_LONG_COUNTS ? 4 : 8, out);
}

// What is too large for 32 bits is inline only if a smaller type holds it exactly: a vector has a
// byte for each component, and a matrix one for each of its diagonal.
static bool inline_numbers(struct usd_layer *layer, uint64_t word, struct numbers *out)
{
    enum number_type type = numeric_types[word_type(word)].number;
    size_t components = numeric_types[word_type(word)].components;
    uint8_t values[16] = {0};
    bool is_matrix = word_type(word) == TYPE_MATRIX_4;
    for (size_t i = 0; i < 4; i++)
        values[is_matrix ? 5 * i : i] = (uint8_t)(word >> 8 * i);
    if (components * number_size(type) > 4)
        type = components > 1       ? NUMBER_I8
               : type == NUMBER_F64 ? NUMBER_F32
               : type == NUMBER_I64 ? NUMBER_I32
                                    : NUMBER_U32;
    struct bytes copy = {0};
    struct span kept;
    if (!reading_append(layer->collector->reading, &copy, values, sizeof values) ||
        !layer_keep(layer, &copy, &kept))
        return false;
    *out = (struct numbers){kept.data, components, type};
    return true;
}

static bool table_expand(struct cursor *cursor, uint64_t count, enum number_type type,
                         struct span *out)
{
    struct usd_layer *layer = cursor->layer;
    size_t start = cursor->at, size = number_size(type);
    uint64_t table_count;
    struct span table, indices;
    struct bytes values = {0};
    if (!cursor_integer(cursor, 4, &table_count) ||
        !cursor_take(cursor, table_count, size, &table) ||
        !cursor_packed_integers(cursor, count, 4, &indices))
        return false;
    if (!numbers_are_below(&(struct numbers){indices.data, count, NUMBER_U32}, table_count, NULL))
        return layer_fail(layer, start, "an index is past the end of its table");
    if (!bytes_reserve(&values, count * size))
        return fail_no_memory(layer->collector->reading->failure);
    for (size_t i = 0; i < count; i++, values.size += size)
        memcpy(values.data + values.size, table.data + size * load_u32(indices.data + 4 * i), size);
    return layer_keep(layer, &values, out);
}

// Packed floats are either whole numbers, or indices into a table.
static bool packed_numbers(struct cursor *cursor, uint64_t count, enum number_type *type,
                           struct span *out)
{
    uint64_t method = 0;
    if (*type < NUMBER_F16)
        return cursor_packed_integers(cursor, count, number_size(*type), out);
    if (!cursor_integer(cursor, 1, &method))
        return false;
    if (method == 't')
        return table_expand(cursor, count, *type, out);
    *type = NUMBER_I32;
    return method == 'i' ? cursor_packed_integers(cursor, count, 4, out)
                         : layer_fail(cursor->layer, cursor->at - 1,
                                      "an array is packed in a way that is not known");
}

static bool crate_numbers(struct usd_layer *layer, uint64_t word, enum number_type preferred,
                          struct numbers *out)
{
    (void)preferred;
    if (word_type(word) >= sizeof numeric_types / sizeof *numeric_types ||
        !numeric_types[word_type(word)].components)
        return true;
    if (word & WORD_INLINE)
        return word & WORD_ARRAY || inline_numbers(layer, word, out);
    enum number_type type = numeric_types[word_type(word)].number;
    size_t components = numeric_types[word_type(word)].components;
    struct cursor cursor = word_cursor(layer, word);
    uint64_t count = 1;
    struct span data = {0};
    if (word & WORD_ARRAY && !array_count(&cursor, &count))
        return false;
    bool is_packed =
        word & WORD_PACKED && count >= FEWEST_PACKED && components == 1 && type != NUMBER_U8;
    if (!(is_packed ? packed_numbers(&cursor, count, &type, &data)
                    : cursor_take(&cursor, count, components * number_size(type), &data)))
        return false;
    *out = (struct numbers){data.data, data.size / number_size(type), type};
    return true;
}

// A string is an index into the list of tokens that are strings.
static bool string_get(struct usd_layer *layer, uint64_t index, size_t blame, struct span *out)
{
    return crate_token(layer,
                       index < layer->strings.size / 4 ? load_u32(layer->strings.data + 4 * index)
                                                       : UINT32_MAX,
                       blame, out);
}

static bool string_append(struct usd_layer *layer, uint32_t index, bool is_token, size_t blame,
                          struct bytes *out)
{
    struct span text;
    return (is_token ? crate_token : string_get)(layer, index, blame, &text) &&
           collector_charge(layer->collector, sizeof text + text.size) &&
           reading_append(layer->collector->reading, out, &text, sizeof text);
}

static bool crate_strings(struct usd_layer *layer, uint64_t word, struct bytes *out)
{
    unsigned type = word_type(word);
    if (type == TYPE_SPECIFIER) {
        struct span name = span_of((uint32_t)word == 0   ? "def"
                                   : (uint32_t)word == 1 ? "over"
                                                         : "class");
        return reading_append(layer->collector->reading, out, &name, sizeof name);
    }
    bool is_text = type >= TYPE_STRING && type <= TYPE_ASSET;
    if (word & WORD_INLINE)
        return !is_text || string_append(layer, (uint32_t)word, type != TYPE_STRING, 0, out);
    if (is_text ? !(word & WORD_ARRAY) : type != TYPE_STRING_VECTOR && type != TYPE_VARIANT_CHOICES)
        return true;
    struct cursor cursor = word_cursor(layer, word);
    uint64_t count;
    struct span indices;
    if (!(is_text ? array_count(&cursor, &count) : cursor_integer(&cursor, 8, &count)) ||
        !cursor_take(&cursor, count, type == TYPE_VARIANT_CHOICES ? 8 : 4, &indices))
        return false;
    for (size_t at = 0; at < indices.size; at += 4)
        if (!string_append(layer, load_u32(indices.data + at), type == TYPE_TOKEN,
                           cursor.at - indices.size + at, out))
            return false;
    return true;
}

// Spells a path out as a text layer would, since it may have to be found in another layer.
static bool path_take(struct cursor *cursor, struct span *out)
{
    struct usd_layer *layer = cursor->layer;
    uint64_t slot;
    if (!cursor_integer(cursor, 4, &slot))
        return false;
    uint32_t last =
        slot < layer->path_specs.size / 4 ? ((uint32_t *)layer->path_specs.data)[slot] : SPEC_NONE;
    struct bytes text = {0};
    size_t size = 0;
    for (uint32_t i = last; i > SPEC_ROOT; i = layer_spec(layer, i)->parent)
        size += 1 + layer_spec(layer, i)->name.size;
    if (!collector_charge(layer->collector, COLLECTOR_NAME_WORK + size))
        return false;
    if (!bytes_reserve(&text, size))
        return fail_no_memory(layer->collector->reading->failure);
    text.size = size;
    for (uint32_t i = last; i > SPEC_ROOT; i = layer_spec(layer, i)->parent) {
        const struct usd_spec *spec = layer_spec(layer, i);
        size -= 1 + spec->name.size;
        text.data[size] = spec->kind == SPEC_PROPERTY ? '.' : '/';
        memcpy(text.data + size + 1, spec->name.data, spec->name.size);
    }
    return layer_keep(layer, &text, out);
}

// A hop is a distance from its own place to a value word. The cursor ends after that word.
static bool hop_take(struct cursor *cursor, uint64_t *word)
{
    uint64_t start = cursor->at, distance;
    if (!cursor_integer(cursor, 8, &distance))
        return false;
    cursor->at = start + distance;
    return cursor_integer(cursor, 8, word);
}

static bool dictionary_skip(struct cursor *cursor)
{
    uint64_t count, unused;
    bool ok = cursor_integer(cursor, 8, &count);
    for (; ok && count; count--)
        ok = collector_charge(cursor->layer->collector, 8) && cursor_integer(cursor, 4, &unused) &&
             hop_take(cursor, &unused);
    return ok;
}

static bool target_take(struct cursor *cursor, unsigned type, struct bytes *out)
{
    struct usd_layer *layer = cursor->layer;
    struct usd_target target = {0};
    uint64_t asset;
    if (type != TYPE_PATH_EDITS && !(cursor_integer(cursor, 4, &asset) &&
                                     string_get(layer, asset, cursor->at - 4, &target.asset)))
        return false;
    if (!path_take(cursor, &target.path))
        return false;
    // A time offset and scale follow.
    if (type == TYPE_REFERENCE_EDITS ||
        (type != TYPE_PATH_EDITS && layer->minor_version >= FIRST_VERSION_WITH_PAYLOAD_OFFSETS))
        cursor->at += 16;
    return (type != TYPE_REFERENCE_EDITS || dictionary_skip(cursor)) &&
           (!(target.asset.size || target.path.size) ||
            reading_append(layer->collector->reading, out, &target, sizeof target));
}

static bool crate_targets(struct usd_layer *layer, uint64_t word, struct bytes *out)
{
    // These flag the explicit, added, prepended and appended items. Deletions come after them.
    static const uint8_t lists[] = {2, 4, 32, 64};
    unsigned type = word_type(word);
    struct cursor cursor = word_cursor(layer, word);
    if (type == TYPE_PAYLOAD)
        return target_take(&cursor, type, out);
    if (type != TYPE_PATH_EDITS && type != TYPE_REFERENCE_EDITS && type != TYPE_PAYLOAD_EDITS)
        return true;
    uint64_t flags;
    bool ok = cursor_integer(&cursor, 1, &flags);
    for (size_t i = 0; ok && i < sizeof lists; i++) {
        uint64_t count = 0;
        for (ok = !(flags & lists[i]) || cursor_integer(&cursor, 8, &count); ok && count; count--)
            ok = target_take(&cursor, type, out);
    }
    return ok;
}

// A crate keeps its samples in order of time.
static bool crate_earliest(struct usd_layer *layer, uint64_t *word, bool *found)
{
    struct cursor cursor = word_cursor(layer, *word);
    uint64_t times, count = 0;
    if (word_type(*word) == TYPE_TIME_SAMPLES &&
        !(hop_take(&cursor, &times) && hop_take(&cursor, &count)))
        return false;
    *found = count > 0;
    return !count || cursor_integer(&cursor, 8, word);
}

static bool crate_is_blocked(struct usd_layer *layer, uint64_t word)
{
    (void)layer;
    return word_type(word) == TYPE_BLOCKED;
}

const struct usd_encoding crate_encoding = {
    crate_numbers, crate_strings, crate_targets, crate_earliest, crate_is_blocked, false,
};
