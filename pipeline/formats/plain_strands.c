// Two lists of strands from research tools. Neither has a magic.
#include "pipeline/formats/scanner.h"
#include "pipeline/formats/strand_builder.h"

// A .hair with its counts first: u32 strands, u32 points, a u16 for each strand, and the points.
enum { COUNTS_AT = 8, POINT_BYTES = 12 };

bool counted_hair_recognise(struct span file)
{
    size_t strands = file.size >= COUNTS_AT ? load_u32(file.data) : 0;
    if (!strands || strands > (file.size - COUNTS_AT) / 2)
        return false;
    uint64_t points = 0;
    for (size_t i = 0; i < strands; i++)
        points += load_u16(file.data + COUNTS_AT + 2 * i);
    return points > strands && points == load_u32(file.data + 4);
}

bool counted_hair_read(struct reading *reading, struct span file)
{
    size_t strands = load_u32(file.data), offset = COUNTS_AT + 2 * strands;
    uint64_t size = (uint64_t)POINT_BYTES * load_u32(file.data + 4);
    if (!reading_need(reading, file, offset, size, "the points"))
        return false;
    if (offset + size != file.size)
        return fail_at_byte(reading, offset + size,
                            "the last strand ends here, but the file goes on");
    struct strand_builder builder = {.reading = reading};
    bool ok = true;
    for (size_t i = 0; ok && i < strands; i++) {
        size_t count = load_u16(file.data + COUNTS_AT + 2 * i);
        ok = strand_builder_add_packed(&builder, file.data + offset, count, POINT_BYTES);
        offset += count * POINT_BYTES;
    }
    return strand_builder_finish(&builder, ok);
}

// Mitsuba's curves: "x y z radius" on each line, and an empty line between strands.
bool mitsuba_recognise(struct span text)
{
    struct failure ignored;
    struct scanner scanner = {.reading = &(struct reading){.title = "", .failure = &ignored},
                              .rest = text};
    float values[4];
    for (int line = 0; line < 2; line++)
        if (!scanner_next_line(&scanner) || !scanner_floats(&scanner, "", values, 4) ||
            scanner_has_word(&scanner))
            return false;
    return true;
}

// Comments are skipped too, but do not end a strand.
static bool has_empty_line(struct span skipped)
{
    bool is_empty = true;
    for (size_t i = 0; i < skipped.size; i++) {
        if (skipped.data[i] == '\n' && is_empty)
            return true;
        is_empty = skipped.data[i] == '\n' || (is_empty && skipped.data[i] != '#');
    }
    return false;
}

static bool mitsuba_lines_read(struct scanner *scanner, struct strand_builder *builder)
{
    for (const uint8_t *end = NULL; scanner_next_line(scanner); end = scanner->rest.data) {
        bool starts_strand =
            end && has_empty_line((struct span){end, (size_t)(scanner->line.data - end)});
        float values[4];
        if ((starts_strand && !strand_builder_end(builder)) ||
            !scanner_floats(scanner, "x, y, z and a radius", values, 4) ||
            !scanner_line_end(scanner) ||
            !strand_builder_add_wide(builder, values, NULL, 2 * values[3]))
            return false;
    }
    return strand_builder_end(builder);
}

bool mitsuba_read(struct reading *reading, struct span text)
{
    struct strand_builder builder = {.reading = reading, .trusts_widths = true};
    struct scanner scanner = {.reading = reading, .rest = text};
    return strand_builder_finish(&builder, mitsuba_lines_read(&scanner, &builder));
}
