// Writes strands as Wavefront OBJ.
#include "pipeline/formats/export.h"

#include <stdio.h>

enum { MAX_RECORD = 128 };

struct output {
    struct byte_writer writer;
    size_t size;
    char text[1 << 15];
};

static bool output_flush(struct output *out)
{
    size_t size = out->size;
    out->size = 0;
    return out->writer.write(out->writer.context, out->text, size);
}

// Counts a record that was printed at the end of the text, and makes room for the next.
static bool output_advance(struct output *out, int length)
{
    out->size += (size_t)length;
    return out->size + MAX_RECORD <= sizeof out->text || output_flush(out);
}

static bool vertex_write(struct output *out, const struct strands *strands, uint32_t i)
{
    const float *p = strands->points[i];
    char *end = out->text + out->size;
    // Nine digits give back the same float.
    int length = snprintf(end, MAX_RECORD, "\nv %.9g %.9g %.9g", p[0], p[1], p[2]);
    for (int c = 0; strands->colors && c < 3; c++)
        length += snprintf(end + length, 8, " %.4f", strands->colors[i][c] / 255.0);
    return output_advance(out, length);
}

// One record for each segment, as Blender writes them.
bool export_obj(const struct strands *strands, struct byte_writer writer)
{
    struct output out = {.writer = writer};
    bool ok = output_advance(&out, snprintf(out.text, MAX_RECORD, "# Written by groomd\no groom"));
    for (uint32_t i = 0; ok && i < strands->offsets[strands->count]; i++)
        ok = vertex_write(&out, strands, i);
    for (uint32_t strand = 0; ok && strand < strands->count; strand++)
        for (uint32_t i = strands->offsets[strand] + 1; ok && i < strands->offsets[strand + 1]; i++)
            ok = output_advance(&out,
                                snprintf(out.text + out.size, MAX_RECORD, "\nl %u %u", i, i + 1));
    return ok && output_advance(&out, snprintf(out.text + out.size, MAX_RECORD, "\n")) &&
           (!out.size || output_flush(&out));
}
