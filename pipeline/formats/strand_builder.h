// Collects the strands that a reader finds, and leaves out what cannot be drawn.
#ifndef GROOMD_PIPELINE_FORMATS_STRAND_BUILDER_H
#define GROOMD_PIPELINE_FORMATS_STRAND_BUILDER_H

#include "pipeline/formats/group_table.h"

// Start with only `reading` set, and `trusts_widths` if the format's widths are no placeholders.
struct strand_builder {
    struct reading *reading;
    bool trusts_widths;
    struct bytes offsets, points, colors, widths, groups;
    struct group_table group_table;
    char group_name[NAME_MAX_BYTES + 1];
    bool group_changed; // `group` is not yet that of `group_name`
    uint16_t group;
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
// `width` is a diameter. One that is not a number, or is out of range, becomes the groom's mean.
bool strand_builder_add_wide(struct strand_builder *builder, const float point[3],
                             const uint8_t *color, float width);
bool strand_builder_end(struct strand_builder *builder);

// Puts the strands that end from now on in this group. If no strand has a name, there are no
// groups.
void strand_builder_set_group(struct strand_builder *builder, struct span name);

// Whether no strand has ended, not even one that was left out.
bool strand_builder_is_unused(const struct strand_builder *builder);

// Adds and ends a strand whose points are little-endian floats, `stride` bytes apart.
bool strand_builder_add_packed(struct strand_builder *builder, const uint8_t *data, size_t count,
                               size_t stride);

// Frees the builder. If `ok`, first hands its strands to the import, sets the report's
// strand width to their mean if they have widths, and checks it against them. Returns whether all
// went well.
bool strand_builder_finish(struct strand_builder *builder, bool ok);

#endif
