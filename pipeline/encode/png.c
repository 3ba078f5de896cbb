// PNG, compressed in bands of rows on every core. Together the bands are one zlib stream.
#include "pipeline/base/parallel.h"
#include "pipeline/encode/deflate.h"
#include "pipeline/encode/encoders.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

// The bands do not depend on the number of cores, so neither do the bytes.
enum { BAND_BYTES = 128 << 10, FILTER_UP = 2, COLOR_TYPE_RGBA = 6 };

struct band {
    struct bytes chunk; // a whole IDAT chunk, or empty after a failure
    uint32_t adler;     // of its rows
    size_t size;
};

struct bands {
    const struct frame *frame;
    uint32_t rows, count;
    struct band *all;
};

static bool word_append(struct bytes *out, uint32_t word)
{
    word = htonl(word);
    return bytes_append(out, &word, sizeof word);
}

static bool chunk_append(struct bytes *out, const char type[4], const void *data, size_t size)
{
    size_t start = out->size + 4;
    return word_append(out, (uint32_t)size) && bytes_append(out, type, 4) &&
           bytes_append(out, data, size) &&
           word_append(out, (uint32_t)crc32_z(0, out->data + start, size + 4));
}

// Hair mostly runs down the picture, so each byte is stored as its difference from the one above.
static void row_filter(const uint8_t *restrict row, bool is_top, size_t size,
                       uint8_t *restrict filtered)
{
    typedef uint8_t bytes16 __attribute__((vector_size(16), aligned(1), may_alias));
    *filtered++ = FILTER_UP;
    if (is_top) {
        memcpy(filtered, row, size);
        return;
    }
    const uint8_t *above = row - size;
    size_t i = 0;
    for (; i + sizeof(bytes16) <= size; i += sizeof(bytes16))
        *(bytes16 *)(filtered + i) = *(const bytes16 *)(row + i) - *(const bytes16 *)(above + i);
    for (; i < size; i++)
        filtered[i] = (uint8_t)(row[i] - above[i]);
}

static void band_encode(void *context, uint32_t index)
{
    const struct bands *bands = context;
    const struct frame *frame = bands->frame;
    struct band *band = &bands->all[index];
    bool is_last = index + 1 == bands->count;
    size_t pitch = (size_t)4 * frame->width, top = (size_t)index * bands->rows,
           rows = is_last ? frame->height - top : bands->rows;
    band->size = rows * (pitch + 1);
    uint8_t *filtered = malloc(band->size + deflate_room(band->size));
    if (!filtered)
        return;
    for (size_t y = top; y < top + rows; y++)
        row_filter(frame->rgba + y * pitch, y == 0, pitch, filtered + (y - top) * (pitch + 1));
    band->adler = (uint32_t)adler32_z(1, filtered, band->size);
    uint8_t *packed = filtered + band->size;
    size_t size = deflate_piece((struct span){filtered, band->size}, is_last, packed);
    if (!chunk_append(&band->chunk, "IDAT", packed, size))
        bytes_clear(&band->chunk);
    free(filtered);
}

static bool head_append(struct bytes *out, const struct frame *frame)
{
    const struct {
        uint32_t width, height;
        uint8_t bit_depth, color_type, compression, filtering, interlacing;
    } __attribute__((packed)) header = {.width = htonl(frame->width),
                                        .height = htonl(frame->height),
                                        .bit_depth = 8,
                                        .color_type = COLOR_TYPE_RGBA};
    const uint8_t perceptual_intent = 0, zlib_header[] = {0x78, 0x01};
    return bytes_append(out, "\x89PNG\r\n\x1a\n", 8) &&
           chunk_append(out, "IHDR", &header, sizeof header) &&
           chunk_append(out, "sRGB", &perceptual_intent, 1) &&
           chunk_append(out, "IDAT", zlib_header, sizeof zlib_header);
}

bool png_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out)
{
    (void)params;
    struct bands bands = {.frame = frame, .rows = BAND_BYTES / (4 * frame->width) + 1};
    bands.count = (frame->height + bands.rows - 1) / bands.rows;
    if (!(bands.all = calloc(bands.count, sizeof *bands.all)))
        return false;
    parallel_for(bands.count, 1, band_encode, &bands);

    bool ok = head_append(out, frame);
    uLong adler = 1;
    for (struct band *band = bands.all; band < bands.all + bands.count; band++) {
        ok = ok && band->chunk.size && bytes_append(out, band->chunk.data, band->chunk.size);
        adler = adler32_combine(adler, band->adler, (z_off_t)band->size);
        bytes_clear(&band->chunk);
    }
    free(bands.all);
    uint32_t trailer = htonl((uint32_t)adler);
    return ok && chunk_append(out, "IDAT", &trailer, sizeof trailer) &&
           chunk_append(out, "IEND", "", 0);
}
