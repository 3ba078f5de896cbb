// Radiance pictures (.hdr): a text header, then rows of three mantissas and a shared exponent.
// stb_image reads them too, but takes a file that is cut short for a whole one.
#include "pipeline/formats/panorama.h"
#include "pipeline/formats/scanner.h"

#include <stdlib.h>
#include <string.h>

struct rgbe {
    struct reading *reading;
    struct span file;
    size_t offset;
    int64_t width, height;
    bool bottom_first, right_first;
    uint8_t (*row)[4];
};

static bool resolution_read(struct rgbe *rgbe, struct scanner *scanner, struct span first)
{
    rgbe->bottom_first = first.data[0] == '+';
    if (!scanner_integer(scanner, "the height", 1, INT32_MAX, &rgbe->height))
        return false;
    struct span second = scanner_word(scanner);
    rgbe->right_first = span_is(second, "-X");
    if (!rgbe->right_first && !span_is(second, "+X"))
        return scanner_fail(scanner, "+X", second);
    rgbe->offset = rgbe->file.size - scanner->rest.size;
    return scanner_integer(scanner, "the width", 1, INT32_MAX, &rgbe->width);
}

// EXPOSURE is ignored, as other programs that light with these maps ignore it.
static bool header_read(struct rgbe *rgbe)
{
    struct scanner scanner = {.reading = rgbe->reading, .rest = rgbe->file};
    while (scanner.line_number < 1024 && scanner_next_line(&scanner)) {
        struct span word = scanner_word(&scanner);
        if (span_is(word, "-Y") || span_is(word, "+Y"))
            return resolution_read(rgbe, &scanner, word);
        if (span_is(word, "FORMAT=32-bit_rle_xyze"))
            return fail(rgbe->reading->failure, FAILURE_UNKNOWN_FORMAT,
                        "this Radiance picture holds XYZ colours; save it as RGB");
    }
    return fail_at_line(rgbe->reading, scanner.line_number,
                        "the header has no size line such as -Y 512 +X 1024");
}

static const uint8_t *bytes_next(struct rgbe *rgbe, size_t size)
{
    if (!reading_need(rgbe->reading, rgbe->file, rgbe->offset, size, "a row's pixels"))
        return NULL;
    rgbe->offset += size;
    return rgbe->file.data + rgbe->offset - size;
}

// A count over 128 repeats the next byte; a lower one is followed by that many bytes.
static bool channel_read(struct rgbe *rgbe, int channel)
{
    for (int64_t x = 0; x < rgbe->width;) {
        const uint8_t *code = bytes_next(rgbe, 1);
        if (!code)
            return false;
        bool repeats = *code > 128;
        int count = repeats ? *code - 128 : *code;
        if (!count || count > rgbe->width - x)
            return fail_at_byte(rgbe->reading, rgbe->offset - 1,
                                "a run of %d pixels does not fit its row", count);
        const uint8_t *values = bytes_next(rgbe, repeats ? 1 : (size_t)count);
        if (!values)
            return false;
        for (int i = 0; i < count; i++)
            rgbe->row[x++][channel] = values[repeats ? 0 : i];
    }
    return true;
}

static bool row_read(struct rgbe *rgbe)
{
    struct span rest = span_from(rgbe->file, rgbe->offset);
    if (rgbe->width >= 8 && rest.size >= 4 && span_starts_with(rest, "\2\2") &&
        rest.data[2] < 128) {
        if ((rest.data[2] << 8 | rest.data[3]) != rgbe->width)
            return fail_at_byte(rgbe->reading, rgbe->offset, "a row is not as wide as the picture");
        rgbe->offset += 4;
        return channel_read(rgbe, 0) && channel_read(rgbe, 1) && channel_read(rgbe, 2) &&
               channel_read(rgbe, 3);
    }
    const uint8_t *pixels = bytes_next(rgbe, (size_t)rgbe->width * 4);
    if (pixels)
        memcpy(rgbe->row, pixels, (size_t)rgbe->width * 4);
    return pixels != NULL;
}

static bool rows_read(struct rgbe *rgbe, struct panorama *panorama)
{
    for (uint32_t y = 0; y < panorama->height; y++) {
        if (!row_read(rgbe))
            return false;
        for (uint32_t x = 0; x < panorama->width; x++) {
            const uint8_t *pixel = rgbe->row[rgbe->right_first ? panorama->width - 1 - x : x];
            float unit = pixel[3] ? ldexpf(1, pixel[3] - 136) : 0;
            for (int c = 0; c < 3; c++)
                panorama->row[x][c] = (float)pixel[c] * unit;
        }
        panorama_add_row(panorama, rgbe->bottom_first ? panorama->height - 1 - y : y);
    }
    return true;
}

bool rgbe_read(struct reading *reading, struct span file)
{
    struct rgbe rgbe = {.reading = reading, .file = file};
    if (!header_read(&rgbe))
        return false;
    struct panorama panorama;
    bool ok = panorama_start(&panorama, reading, rgbe.width, rgbe.height);
    rgbe.row = ok ? calloc(panorama.width, sizeof *rgbe.row) : NULL;
    ok = ok && (rgbe.row ? rows_read(&rgbe, &panorama) : fail_no_memory(reading->failure));
    free(rgbe.row);
    return panorama_finish(&panorama, ok);
}
