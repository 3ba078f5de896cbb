// Writes strands for other programs, in small pieces. Importing the result gives the same points.
#ifndef GROOMD_PIPELINE_FORMATS_EXPORT_H
#define GROOMD_PIPELINE_FORMATS_EXPORT_H

#include "pipeline/api/source.h"
#include "pipeline/base/bytes.h"

// False means that the writer failed. A .hair file takes about 12 bytes a point (24 with colours),
// and an OBJ about 60. `color` is sRGB, and for strands that have none of their own.
bool export_hair(const struct strands *strands, float strand_width, const float color[3],
                 struct byte_writer writer);
bool export_obj(const struct strands *strands, struct byte_writer writer);

#endif
