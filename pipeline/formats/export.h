// Writes strands for other programs, in small pieces. Importing the result gives the same points.
#ifndef GROOMD_PIPELINE_FORMATS_EXPORT_H
#define GROOMD_PIPELINE_FORMATS_EXPORT_H

#include "pipeline/api/source.h"
#include "pipeline/base/bytes.h"

// False means that the writer failed. A .hair file takes about 12 bytes a point, 4 more with widths
// and 12 more with colours, and an OBJ about 60. `color` is sRGB, and for strands that have none of
// their own.
bool export_hair(const struct strands *strands, float strand_width, const float color[3],
                 struct byte_writer writer);
bool export_obj(const struct strands *strands, struct byte_writer writer);

struct export_look {
    float strand_width, color[3]; // for strands that have none of their own; the colour is sRGB
    float metre;                  // in the strands' units
};

// These keep the groups, and put the strands in their order. They also fail when memory runs out.
bool export_usda(const struct strands *strands, const struct export_look *look,
                 struct byte_writer writer);
bool export_alembic(const struct strands *strands, const struct export_look *look,
                    struct byte_writer writer);

#endif
