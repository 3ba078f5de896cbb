#include "pipeline/formats/usd/layer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_SPECS = 1 << 24, SPEC_WORK = 16 };

void layer_clear(struct usd_layer *layer)
{
    bytes_clear(&layer->unpacked);
    bytes_clear(&layer->specs);
    bytes_clear(&layer->stack);
    bytes_clear(&layer->token_text);
    bytes_clear(&layer->tokens);
    bytes_clear(&layer->path_specs);
    free(layer->table);
    *layer = (struct usd_layer){0};
}

// The slot that holds the spec, or the empty one where it belongs.
static uint32_t *slot_find(const struct usd_layer *layer, uint32_t parent, enum spec_kind kind,
                           struct span name)
{
    uint64_t hash = (uint64_t)parent << 3 | kind;
    for (size_t i = 0; i <= name.size; i++) {
        hash = (hash ^ hash >> 29) * UINT64_C(0x9e3779b97f4a7c15);
        hash += i < name.size ? name.data[i] : 0;
    }
    for (hash >>= 32;; hash++) {
        uint32_t *slot = &layer->table[hash & (layer->table_size - 1)];
        const struct usd_spec *spec = layer_spec(layer, *slot);
        if (!*slot ||
            (spec->parent == parent && spec->kind == kind && spans_equal(spec->name, name)))
            return slot;
    }
}

static uint32_t spec_count(const struct usd_layer *layer)
{
    return (uint32_t)(layer->specs.size / sizeof(struct usd_spec));
}

static bool table_grow(struct usd_layer *layer)
{
    size_t size = layer->table_size ? 2 * layer->table_size : 64;
    uint32_t *table = calloc(size, sizeof *table);
    if (!table)
        return fail_no_memory(layer->collector->reading->failure);
    free(layer->table);
    layer->table = table;
    layer->table_size = size;
    for (uint32_t i = SPEC_ROOT + 1; i < spec_count(layer); i++) {
        const struct usd_spec *spec = layer_spec(layer, i);
        *slot_find(layer, spec->parent, spec->kind, spec->name) = i;
    }
    return true;
}

bool layer_add_root(struct usd_layer *layer)
{
    const struct usd_spec none_and_root[2] = {0};
    return reading_append(layer->collector->reading, &layer->specs, none_and_root,
                          sizeof none_and_root) &&
           table_grow(layer);
}

bool layer_add(struct usd_layer *layer, uint32_t parent, enum spec_kind kind, struct span name,
               uint32_t *out)
{
    struct reading *reading = layer->collector->reading;
    uint32_t count = spec_count(layer);
    if (!collector_charge(layer->collector, SPEC_WORK + name.size) ||
        !reading_limit(reading, count, MAX_SPECS, "prims, properties and fields") ||
        (2 * (size_t)count >= layer->table_size && !table_grow(layer)))
        return false;
    uint32_t *slot = slot_find(layer, parent, kind, name);
    if (!*slot) {
        struct usd_spec spec = {.name = name, .parent = parent, .kind = kind};
        if (!reading_append(reading, &layer->specs, &spec, sizeof spec))
            return false;
        struct usd_spec *above = layer_spec(layer, parent);
        *(above->last_child ? &layer_spec(layer, above->last_child)->next : &above->first_child) =
            count;
        above->last_child = *slot = count;
    }
    *out = *slot;
    return true;
}

bool layer_add_field(struct usd_layer *layer, uint32_t spec, struct span name, uint64_t value)
{
    static const char *const wanted[] = {
        "default",       "timeSamples",      "typeName",    "specifier",       "interpolation",
        "active",        "targetPaths",      "references",  "connectionPaths", "payload",
        "inheritPaths",  "variantSelection", "specializes", "subLayers",       "defaultPrim",
        "metersPerUnit", "documentation",    "upAxis",
    };
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++)
        if (span_equals(name, wanted[i])) {
            uint32_t field = SPEC_NONE;
            if (!layer_add(layer, spec, SPEC_FIELD, name, &field))
                return false;
            layer_spec(layer, field)->value = value;
            break;
        }
    return true;
}

uint32_t layer_find(const struct usd_layer *layer, uint32_t parent, enum spec_kind kind,
                    struct span name)
{
    return parent ? *slot_find(layer, parent, kind, name) : SPEC_NONE;
}

bool layer_fail(const struct usd_layer *layer, size_t offset, const char *format, ...)
{
    struct reading *reading = layer->collector->reading;
    char cause[IMPORT_WARNING_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    bool is_text = span_starts_with(layer->data, "#");
    size_t line = 1;
    for (size_t i = 0; is_text && i < offset; i++)
        line += layer->data.data[i] == '\n';
    return fail(reading->failure, FAILURE_DAMAGED, "%s, %.60s%s%s %zu: %s", reading->title,
                layer->name, layer->name[0] ? ", " : "", is_text ? "line" : "byte",
                is_text ? line : offset, cause);
}

bool layer_keep(struct usd_layer *layer, struct bytes *bytes, struct span *out)
{
    bytes_shrink(bytes);
    *out = bytes_span(bytes);
    bool ok =
        reading_append(layer->collector->reading, &layer->arena->blocks, bytes, sizeof *bytes);
    if (!ok)
        bytes_clear(bytes);
    *bytes = (struct bytes){0};
    return ok;
}

void arena_release(struct usd_arena *arena, size_t mark)
{
    while (arena->blocks.size > mark) {
        arena->blocks.size -= sizeof(struct bytes);
        bytes_clear((struct bytes *)(arena->blocks.data + arena->blocks.size));
    }
}
