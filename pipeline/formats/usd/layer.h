// A USD layer, text or binary, as one tree of specs. Values stay in the file until they are read.
#ifndef GROOMD_PIPELINE_FORMATS_USD_LAYER_H
#define GROOMD_PIPELINE_FORMATS_USD_LAYER_H

#include "pipeline/formats/curves/collector.h"

// A field is a child of the spec that it describes, and has the binary encoding's name for it. A
// list that is edited twice has its second edit as a field of the first.
enum spec_kind { SPEC_PRIM, SPEC_PROPERTY, SPEC_VARIANT_SET, SPEC_VARIANT, SPEC_FIELD };

// Specs are referred to by index.
enum { SPEC_NONE, SPEC_ROOT };

struct usd_spec {
    struct span name;
    uint64_t value; // of a field: its offset in a text, or its value word in a crate
    uint32_t parent, first_child, last_child, next;
    enum spec_kind kind;
};

// A reference, a payload or a relationship's target. Either part may be empty.
struct usd_target {
    struct span asset, path;
};

// Memory for values that had to be unpacked. It is freed in the reverse order of its allocation.
struct usd_arena {
    struct bytes blocks;
    unsigned holds; // while not 0, what a visit to a prim has read outlives the visit
};

struct usd_layer;

// How values are read. A value of another type gives nothing, which is no failure.
struct usd_encoding {
    // `preferred` is the type that text is converted to: NUMBER_I32, NUMBER_F32 or NUMBER_F64.
    bool (*numbers)(struct usd_layer *, uint64_t value, enum number_type preferred,
                    struct numbers *out);
    // Appends a struct span for each token, string or asset path. Variant choices give a set and
    // its choice by turns.
    bool (*strings)(struct usd_layer *, uint64_t value, struct bytes *out);
    // Appends a struct usd_target for each.
    bool (*targets)(struct usd_layer *, uint64_t value, struct bytes *out);
    // Replaces time samples by the earliest, if there is one.
    bool (*earliest)(struct usd_layer *, uint64_t *value, bool *found);
    bool (*is_blocked)(struct usd_layer *, uint64_t value);
    bool quaternion_starts_with_w;
};

struct usd_layer {
    struct collector *collector;
    struct usd_arena *arena;
    const struct usd_encoding *encoding;
    const char *name; // in its package, or empty
    struct span data;
    struct bytes unpacked; // the owner of `data`, in a package

    struct bytes specs;
    uint32_t *table; // open addressing, by parent, kind and name
    size_t table_size;

    struct bytes stack; // the root sites of this layer and its sublayers, once they are needed

    // These are a crate's.
    unsigned minor_version;
    struct bytes token_text, tokens; // `tokens` has a struct span for each
    struct span strings;             // a u32 token index for each
    struct bytes path_specs;         // a uint32_t spec for each path slot
};

// Both need the first five members set, but for `encoding`.
bool text_layer_parse(struct usd_layer *layer);
bool crate_layer_parse(struct usd_layer *layer);
void layer_clear(struct usd_layer *layer);

// The pointer holds until the next spec is added.
static inline struct usd_spec *layer_spec(const struct usd_layer *layer, uint32_t index)
{
    return (struct usd_spec *)layer->specs.data + index;
}

bool layer_add_root(struct usd_layer *layer);
// Gives the spec that is there already, if one is.
bool layer_add(struct usd_layer *layer, uint32_t parent, enum spec_kind kind, struct span name,
               uint32_t *out);
// Drops fields that are never read.
bool layer_add_field(struct usd_layer *layer, uint32_t spec, struct span name, uint64_t value);
// SPEC_NONE if there is none, or if the parent is SPEC_NONE.
uint32_t layer_find(const struct usd_layer *layer, uint32_t parent, enum spec_kind kind,
                    struct span name);

// Gives FAILURE_DAMAGED with the line or the byte, and returns false.
__attribute__((format(printf, 3, 4))) bool layer_fail(const struct usd_layer *layer, size_t offset,
                                                      const char *format, ...);

// Moves the bytes to the layer's arena, or frees them if memory runs out.
bool layer_keep(struct usd_layer *layer, struct bytes *bytes, struct span *out);
// Frees what was kept since `blocks.size` was `mark`.
void arena_release(struct usd_arena *arena, size_t mark);

#endif
