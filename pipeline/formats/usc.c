// USC-HairSalon's .data and CT2Hair's .bin: a count of strands, then for each a count of points
// and the points. They have no magic, so only following the counts tells what a file is.
#include "pipeline/formats/strand_builder.h"
#include "pipeline/formats/text.h"

enum { USC_POINT_BYTES = 12, CT2HAIR_POINT_BYTES = 28 };

// How well the file fits: the number of non-empty strands that follow one another in it, and
// UINT32_MAX if all do and it ends with them.
static uint32_t fit(struct span file, size_t point_bytes)
{
    uint32_t strands = file.size >= 4 ? load_u32(file.data) : 0;
    // UTF-32 text is a row of small numbers too.
    if (strands > GROOM_MAX_STRANDS || text_recognise(file))
        return 0;
    size_t offset = 4;
    uint32_t filled = 0;
    for (uint32_t i = 0; i < strands; i++) {
        uint32_t points = offset + 4 <= file.size ? load_u32(file.data + offset) : UINT32_MAX;
        if (points > STRAND_MAX_POINTS)
            return filled;
        offset += 4 + points * point_bytes;
        filled += points > 0;
    }
    return filled && offset == file.size ? UINT32_MAX : filled;
}

// A few strands in a row are no accident, so a file that breaks off later is a damaged groom.
enum { CONVINCING = 3 };

bool usc_recognise(struct span file)
{
    uint32_t usc = fit(file, USC_POINT_BYTES);
    return usc >= CONVINCING && usc >= fit(file, CT2HAIR_POINT_BYTES);
}

bool ct2hair_recognise(struct span file)
{
    return fit(file, CT2HAIR_POINT_BYTES) >= CONVINCING;
}

static bool strands_read(struct strand_builder *builder, struct span file, size_t point_bytes)
{
    struct reading *reading = builder->reading;
    size_t offset = 4;
    for (uint32_t left = load_u32(file.data); left; left--) {
        if (!reading_need(reading, file, offset, 4, "a strand's point count"))
            return false;
        uint32_t points = load_u32(file.data + offset);
        if (points > STRAND_MAX_POINTS)
            return fail_at_byte(reading, offset, "%d points in a strand is outside 0 to %d",
                                (int32_t)points, STRAND_MAX_POINTS);
        offset += 4;
        if (!reading_need(reading, file, offset, points * point_bytes, "a strand's points") ||
            !strand_builder_add_packed(builder, file.data + offset, points, point_bytes))
            return false;
        offset += points * point_bytes;
    }
    return offset == file.size ||
           fail_at_byte(reading, offset, "the last strand ends here, but the file goes on");
}

bool usc_read(struct reading *reading, struct span file)
{
    struct strand_builder builder = {.reading = reading};
    return strand_builder_finish(&builder, strands_read(&builder, file, USC_POINT_BYTES));
}

bool ct2hair_read(struct reading *reading, struct span file)
{
    struct strand_builder builder = {.reading = reading};
    return strand_builder_finish(&builder, strands_read(&builder, file, CT2HAIR_POINT_BYTES));
}
