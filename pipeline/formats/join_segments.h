// Joins line segments into strands.
#ifndef GROOMD_PIPELINE_FORMATS_JOIN_SEGMENTS_H
#define GROOMD_PIPELINE_FORMATS_JOIN_SEGMENTS_H

#include "pipeline/formats/strand_builder.h"

// The vertices and segments of a file that has them.
struct wireframe {
    struct bytes points; // float[3] each
    struct bytes colors; // uint8_t[3] for each point, or empty
    struct bytes edges;  // uint32_t[2] each, below the number of points
    struct bytes roots;  // uint32_t each: vertices at which the file starts a strand
};

static inline size_t wireframe_point_count(const struct wireframe *wireframe)
{
    return wireframe->points.size / sizeof(float[3]);
}

void wireframe_clear(struct wireframe *wireframe);

bool wireframe_add_point(const struct wireframe *wireframe, size_t vertex,
                         struct strand_builder *builder);

// A strand runs through vertices that have two segments, the way that most of its segments point.
// Strands come in the order of their first segments. Segments that share no vertex are joined if
// one starts at the place where the one before it ends.
bool wireframe_chain(const struct wireframe *wireframe, struct strand_builder *builder);

#endif
