// AMD's TressFX: the binary versions 3 and 4, and the text of the versions before them.
#include "pipeline/formats/scanner.h"
#include "pipeline/formats/strand_builder.h"

struct layout {
    size_t header_bytes;
    size_t offset_field; // where the header keeps the positions' offset
    size_t point_bytes;
};

static bool binary_read(struct reading *reading, struct span file, struct layout layout)
{
    if (!reading_need(reading, file, 0, layout.header_bytes, "the header"))
        return false;
    uint64_t strands = load_u32(file.data + 4);
    uint32_t points = load_u32(file.data + 8);
    uint32_t offset = load_u32(file.data + layout.offset_field);
    if (!points || points > STRAND_MAX_POINTS)
        return fail_at_byte(reading, 8, "%u points a strand is outside 1 to %d", points,
                            STRAND_MAX_POINTS);
    if (offset < layout.header_bytes)
        return fail_at_byte(reading, layout.offset_field,
                            "the positions' offset of %u lies inside the header", offset);
    size_t strand_bytes = points * layout.point_bytes;
    if (!reading_need(reading, file, offset, strands * strand_bytes, "the positions") ||
        !reading_limit(reading, strands, reading->limits.strands, "strands"))
        return false;

    struct strand_builder builder = {.reading = reading};
    bool ok = true;
    for (size_t i = 0; ok && i < strands; i++)
        ok = strand_builder_add_packed(&builder, file.data + offset + i * strand_bytes, points,
                                       layout.point_bytes);
    return strand_builder_finish(&builder, ok);
}

bool tressfx3_read(struct reading *reading, struct span file)
{
    return binary_read(reading, file, (struct layout){296, 144, 12});
}

bool tressfx4_read(struct reading *reading, struct span file)
{
    return binary_read(reading, file, (struct layout){160, 12, 16});
}

bool tressfx_text_recognise(struct span text)
{
    struct scanner scanner = {.rest = text};
    for (int i = 0; i < 256 && scanner_next_line(&scanner); i++)
        if (span_is(scanner_word(&scanner), "numStrands"))
            return true;
    return false;
}

// The line after its first word: I numVerts N texcoord U V.
static bool text_strand_read(struct scanner *scanner, struct strand_builder *builder)
{
    int64_t number;
    int64_t count;
    if (!scanner_integer(scanner, "the strand's number", 0, INT32_MAX, &number))
        return false;
    struct span key = scanner_word(scanner);
    if (!span_is(key, "numVerts"))
        return scanner_fail(scanner, "numVerts", key);
    if (!scanner_integer(scanner, "a count of points", 0, INT32_MAX, &count))
        return false;
    for (int64_t i = 0; i < count; i++) {
        float point[3];
        if (!scanner_next_line(scanner))
            return fail_at_line(scanner->reading, scanner->line_number,
                                "the file ends after %d of a strand's %d points", (int)i,
                                (int)count);
        if (!scanner_floats(scanner, "a point's x, y and z", point, 3) ||
            !scanner_line_end(scanner) || !strand_builder_add(builder, point, NULL))
            return false;
    }
    return strand_builder_end(builder);
}

static bool text_scale_read(struct scanner *scanner)
{
    float scale;
    if (!scanner_floats(scanner, "a scale", &scale, 1))
        return false;
    if (scale != 1)
        reading_warn(scanner->reading,
                     "the file's scale of %g was not applied; the scale parameter applies one",
                     scale);
    return true;
}

bool tressfx_text_read(struct reading *reading, struct span text)
{
    struct scanner scanner = {.reading = reading, .rest = text};
    struct strand_builder builder = {.reading = reading};
    int64_t declared = 0;
    int64_t found = 0;
    bool ok = true;
    while (ok && scanner_next_line(&scanner)) {
        struct span key = scanner_word(&scanner);
        if (span_is(key, "strand")) {
            ok = text_strand_read(&scanner, &builder);
            found++;
        } else if (found) {
            ok = scanner_fail(&scanner, "the next strand", key);
        } else if (span_is(key, "numStrands")) {
            ok = scanner_integer(&scanner, "a count of strands", 0, INT32_MAX, &declared);
        } else if (span_is(key, "scale")) {
            ok = text_scale_read(&scanner);
        }
    }
    if (ok && found != declared)
        ok = fail_at_line(reading, scanner.line_number,
                          "the file ends after %d strands, but numStrands is %d", (int)found,
                          (int)declared);
    return strand_builder_finish(&builder, ok);
}
