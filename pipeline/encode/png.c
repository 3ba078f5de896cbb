// PNG, compressed in bands of rows on every core. A band ends on a whole byte and refers to no
// other, so together they are one zlib stream. ISA-L takes about as long as libdeflate, which
// cannot end a band that way, and a third less than zlib.
#include "pipeline/base/parallel.h"
#include "pipeline/encode/encoders.h"

#include <arpa/inet.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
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

struct compressor {
    struct isal_zstream stream;
    _Alignas(64) uint8_t tables[ISAL_DEF_LVL3_DEFAULT];
    uint8_t filtered[];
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
           word_append(out, crc32_gzip_refl(0, out->data + start, size + 4));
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
    // Noise is stored as it is, with a few bytes for each block.
    size_t room = band->size + band->size / 64 + ISAL_DEF_MAX_HDR_SIZE;
    struct compressor *compressor =
        aligned_alloc(64, (sizeof *compressor + band->size + room + 63) / 64 * 64);
    if (!compressor)
        return;
    for (size_t y = top; y < top + rows; y++) {
        const uint8_t *row = frame->rgba + y * pitch;
        row_filter(row, y == 0, pitch, compressor->filtered + (y - top) * (pitch + 1));
    }
    band->adler = isal_adler32(1, compressor->filtered, band->size);

    struct isal_zstream *stream = &compressor->stream;
    uint8_t *compressed = compressor->filtered + band->size;
    isal_deflate_stateless_init(stream);
    // Levels 1 and 2 are three times as fast, but do not always give the same bytes for one input.
    stream->level = 3;
    stream->level_buf = compressor->tables;
    stream->level_buf_size = sizeof compressor->tables;
    stream->flush = is_last ? NO_FLUSH : FULL_FLUSH;
    stream->end_of_stream = is_last;
    stream->next_in = compressor->filtered;
    stream->avail_in = (uint32_t)band->size;
    stream->next_out = compressed;
    stream->avail_out = (uint32_t)room;
    if (isal_deflate_stateless(stream) != COMP_OK ||
        !chunk_append(&band->chunk, "IDAT", compressed, stream->total_out))
        bytes_clear(&band->chunk);
    free(compressor);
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
