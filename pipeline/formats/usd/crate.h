// What the sections and the values of a binary layer, a "crate", are both made of.
#ifndef GROOMD_PIPELINE_FORMATS_USD_CRATE_H
#define GROOMD_PIPELINE_FORMATS_USD_CRATE_H

#include "pipeline/formats/usd/layer.h"

// The first minor version with each.
enum {
    CRATE_SHORT_RECORDS = 1,
    CRATE_PACKED_SECTIONS = 4,
    CRATE_NO_RANK = 5,
    CRATE_LONG_COUNTS = 7
};

// A place in a crate. Each function moves it on, and fails rather than pass the layer's end.
struct cursor {
    struct usd_layer *layer;
    uint64_t at;
};

bool cursor_take(struct cursor *cursor, uint64_t count, size_t item_size, struct span *out);
// `size` is at most 8.
bool cursor_integer(struct cursor *cursor, size_t size, uint64_t *out);

// A stored size, and then LZ4 that expands to at most `most` bytes. The caller clears `out`.
bool cursor_expand(struct cursor *cursor, uint64_t most, struct bytes *out);
// Integers of 4 or 8 bytes, coded by their differences. `out` lies in the layer's arena.
bool cursor_packed_integers(struct cursor *cursor, uint64_t count, size_t size, struct span *out);

// `offset` is the place to blame for an index out of range.
bool crate_token(struct usd_layer *layer, uint64_t index, size_t offset, struct span *out);

extern const struct usd_encoding crate_encoding;

#endif
