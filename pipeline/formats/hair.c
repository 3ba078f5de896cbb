// Cem Yuksel's .hair: a header, then a whole array for each property that its flags name.
#include "pipeline/formats/export.h"
#include "pipeline/formats/strand_builder.h"

#include <inttypes.h>
#include <string.h>

enum { SEGMENTS, POINTS, THICKNESS, TRANSPARENCY, COLORS, ARRAY_COUNT }; // the flags' bits

struct header {
    char magic[4];
    uint32_t strand_count, point_count, flags, segments;
    float thickness, transparency, color[3];
    char text[88];
};
_Static_assert(sizeof(struct header) == 128, "the file's layout");

struct hair {
    struct header header;
    const uint8_t *arrays[ARRAY_COUNT]; // NULL where absent
};

static uint64_t strand_points(const struct hair *hair, size_t strand)
{
    const uint8_t *segments = hair->arrays[SEGMENTS];
    return UINT64_C(1) + (segments ? load_u16(segments + 2 * strand) : hair->header.segments);
}

static bool hair_open(struct reading *reading, struct span file, struct hair *hair)
{
    static const struct {
        const char *name;
        uint64_t size;
    } arrays[ARRAY_COUNT] = {{"the segment counts", 2},
                             {"the points", 12},
                             {"the thicknesses", 4},
                             {"the transparencies", 4},
                             {"the colours", 12}};
    struct header *header = &hair->header;
    if (!reading_need(reading, file, 0, sizeof *header, "the header"))
        return false;
    memcpy(header, file.data, sizeof *header);
    if (!(header->flags & 1U << POINTS))
        return fail_at_byte(reading, offsetof(struct header, flags),
                            "the flags say that the file holds no points");
    uint64_t offset = sizeof *header;
    for (int i = 0; i < ARRAY_COUNT; i++) {
        if (!(header->flags & 1U << i))
            continue;
        uint64_t size =
            arrays[i].size * (i == SEGMENTS ? header->strand_count : header->point_count);
        if (!reading_need(reading, file, offset, size, arrays[i].name))
            return false;
        hair->arrays[i] = file.data + offset;
        offset += size;
    }
    if (!reading_limit(reading, header->strand_count, reading->limits.strands, "strands") ||
        !reading_limit(reading, header->point_count, reading->limits.points, "points"))
        return false;
    uint64_t total = 0;
    for (size_t strand = 0; strand < header->strand_count; strand++)
        total += strand_points(hair, strand);
    return total == header->point_count ||
           fail_at_byte(reading, offsetof(struct header, point_count),
                        "the header counts %u points, but the strands' segments need %" PRIu64,
                        header->point_count, total);
}

static bool strand_read(const struct hair *hair, size_t first, size_t count,
                        struct strand_builder *builder)
{
    float rgb[3];
    memcpy(rgb, hair->header.color, sizeof rgb);
    for (size_t i = first; i < first + count; i++) {
        float point[3];
        memcpy(point, hair->arrays[POINTS] + i * sizeof point, sizeof point);
        if (hair->arrays[COLORS])
            memcpy(rgb, hair->arrays[COLORS] + i * sizeof rgb, sizeof rgb);
        const uint8_t color[3] = {byte_from_unit(rgb[0]), byte_from_unit(rgb[1]),
                                  byte_from_unit(rgb[2])};
        float width = hair->arrays[THICKNESS] ? load_f32(hair->arrays[THICKNESS] + 4 * i) : NAN;
        if (!strand_builder_add_wide(builder, point, color, width))
            return false;
    }
    return strand_builder_end(builder);
}

bool hair_read(struct reading *reading, struct span file)
{
    struct hair hair = {0};
    if (!hair_open(reading, file, &hair))
        return false;
    reading->out->report.strand_width = hair.header.thickness;
    struct strand_builder builder = {.reading = reading};
    bool ok = true;
    for (size_t strand = 0, first = 0; ok && strand < hair.header.strand_count; strand++) {
        ok = strand_read(&hair, first, strand_points(&hair, strand), &builder);
        first += strand_points(&hair, strand);
    }
    return strand_builder_finish(&builder, ok);
}

enum { BATCH = 4096 };

static bool segments_write(const struct strands *strands, struct byte_writer writer)
{
    for (size_t i = 0; i < strands->count;) {
        uint16_t batch[BATCH];
        size_t count = 0;
        for (; count < BATCH && i < strands->count; i++)
            batch[count++] = (uint16_t)(strands->offsets[i + 1] - strands->offsets[i] - 1);
        if (!writer.write(writer.context, batch, count * sizeof *batch))
            return false;
    }
    return true;
}

static bool colors_write(const uint8_t *channels, size_t total, struct byte_writer writer)
{
    for (size_t i = 0; i < total;) {
        float batch[BATCH];
        size_t count = 0;
        for (; count < BATCH && i < total; i++)
            batch[count++] = (float)channels[i] / 255;
        if (!writer.write(writer.context, batch, count * sizeof *batch))
            return false;
    }
    return true;
}

bool export_hair(const struct strands *strands, float strand_width, const float color[3],
                 struct byte_writer writer)
{
    size_t points = strands->offsets[strands->count];
    const struct header header = {
        .magic = {'H', 'A', 'I', 'R'},
        .strand_count = strands->count,
        .point_count = (uint32_t)points,
        .flags = 1U << SEGMENTS | 1U << POINTS | (strands->widths ? 1U << THICKNESS : 0) |
                 (strands->colors ? 1U << COLORS : 0),
        .thickness = strand_width,
        .color = {color[0], color[1], color[2]},
        .text = "Written by groomd",
    };
    return writer.write(writer.context, &header, sizeof header) &&
           segments_write(strands, writer) &&
           writer.write(writer.context, strands->points, points * sizeof *strands->points) &&
           (!strands->widths ||
            writer.write(writer.context, strands->widths, points * sizeof *strands->widths)) &&
           colors_write((const uint8_t *)strands->colors, strands->colors ? points * 3 : 0, writer);
}
