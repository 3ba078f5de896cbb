#include "pipeline/formats/usd/crate.h"

#include <inttypes.h>
#include <lz4.h>
#include <string.h>

enum { LZ4_GREATEST_RATIO = 255 };

bool cursor_take(struct cursor *cursor, uint64_t count, size_t item_size, struct span *out)
{
    struct span data = cursor->layer->data;
    *out = (struct span){data.data, 0};
    if (cursor->at > data.size || count > (data.size - cursor->at) / item_size)
        return layer_fail(cursor->layer, cursor->at,
                          "what should be here runs past the end of the file, at byte %zu",
                          data.size);
    *out = (struct span){data.data + cursor->at, count * item_size};
    cursor->at += out->size;
    return true;
}

bool cursor_integer(struct cursor *cursor, size_t size, uint64_t *out)
{
    struct span bytes;
    *out = 0;
    if (!cursor_take(cursor, 1, size, &bytes))
        return false;
    memcpy(out, bytes.data, size);
    return true;
}

bool cursor_expand(struct cursor *cursor, uint64_t most, struct bytes *out)
{
    struct reading *reading = cursor->layer->collector->reading;
    size_t start = cursor->at;
    uint64_t size;
    struct span stored;
    if (!cursor_integer(cursor, 8, &size) || !cursor_take(cursor, size, 1, &stored))
        return false;
    most = most < size * LZ4_GREATEST_RATIO ? most : size * LZ4_GREATEST_RATIO;
    if (!reading_limit(reading, most, reading->limits.file_bytes, "bytes in one packed block") ||
        !collector_charge(cursor->layer->collector, (size + most) / 4))
        return false;
    if (!bytes_reserve(out, most))
        return fail_no_memory(reading->failure);
    if (!most)
        return true;
    // The first byte counts chunks, which only blocks near 2 GB are cut into.
    int expanded = stored.data[0] || size > INT32_MAX || most > INT32_MAX
                       ? -1
                       : LZ4_decompress_safe((const char *)stored.data + 1, (char *)out->data,
                                             (int)size - 1, (int)most);
    out->size = expanded < 0 ? 0 : (size_t)expanded;
    return expanded >= 0 || layer_fail(cursor->layer, start, "a packed block is damaged");
}

// The commonest step comes first, then a two-bit code for each value, then the other steps.
static bool differences_sum(struct span coded, size_t count, size_t size, uint8_t *out)
{
    size_t at = size + (count + 3) / 4;
    if (at > coded.size)
        return false;
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned code = coded.data[size + i / 4] >> 2 * (i % 4) & 3;
        size_t step_size = code ? size >> (3 - code) : size;
        if (code && step_size > coded.size - at)
            return false;
        uint64_t step = 0, sign = UINT64_C(1) << (8 * step_size - 1);
        memcpy(&step, coded.data + (code ? at : 0), step_size);
        at += code ? step_size : 0;
        sum += (step ^ sign) - sign;
        memcpy(out + i * size, &sum, size);
    }
    return true;
}

bool cursor_packed_integers(struct cursor *cursor, uint64_t count, size_t size, struct span *out)
{
    struct usd_layer *layer = cursor->layer;
    size_t start = cursor->at;
    struct bytes coded = {0}, values = {0};
    if (count / 4 / LZ4_GREATEST_RATIO > layer->data.size)
        return layer_fail(layer, start, "the file is too small to hold %" PRIu64 " integers",
                          count);
    bool ok = collector_charge(layer->collector, count) &&
              cursor_expand(cursor, count ? size + (count + 3) / 4 + count * size : 0, &coded);
    if (ok && count) {
        bool may_fit = count / 4 <= coded.size;
        if (may_fit && !bytes_reserve(&values, count * size))
            ok = fail_no_memory(layer->collector->reading->failure);
        else if (may_fit && differences_sum(bytes_span(&coded), count, size, values.data))
            values.size = count * size;
        else
            ok = layer_fail(layer, start, "a packed block has too few integers");
    }
    bytes_clear(&coded);
    return layer_keep(layer, &values, out) && ok;
}

bool crate_token(struct usd_layer *layer, uint64_t index, size_t offset, struct span *out)
{
    *out = span_of("");
    if (index >= layer->tokens.size / sizeof *out)
        return layer_fail(layer, offset, "there is no token %" PRIu64, index);
    *out = ((const struct span *)layer->tokens.data)[index];
    return true;
}
