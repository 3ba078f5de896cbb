// Collects the strands that a reader finds, and leaves out what cannot be drawn.
#ifndef GROOMD_PIPELINE_FORMATS_STRAND_BUILDER_H
#define GROOMD_PIPELINE_FORMATS_STRAND_BUILDER_H

#include "pipeline/formats/importer.h"

// Start with only `reading` set.
struct strand_builder {
    struct reading *reading;
    struct bytes offsets, points, colors;
    uint32_t start;    // the first point of the open strand
    uint32_t repeats;  // in the open strand
    bool out_of_range; // the open strand has such a point
    bool any_color;
    struct {
        size_t repeats, no_length, out_of_range, too_long;
    } left_out;
};

// Adds to the open strand. `color` is sRGB, or NULL, which is white beside points that have one.
bool strand_builder_add(struct strand_builder *builder, const float point[3], const uint8_t *color);
bool strand_builder_end(struct strand_builder *builder);

// Adds and ends a strand whose points are little-endian floats, `stride` bytes apart.
bool strand_builder_add_packed(struct strand_builder *builder, const uint8_t *data, size_t count,
                               size_t stride);

// Frees the builder. If `ok`, first hands its strands to the import, and checks the report's
// strand width against them. Returns whether all went well.
bool strand_builder_finish(struct strand_builder *builder, bool ok);

#endif
