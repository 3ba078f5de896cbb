// Converts a map from its file's colour space to that of sRGB.
#ifndef GROOMD_PIPELINE_FORMATS_PRIMARIES_H
#define GROOMD_PIPELINE_FORMATS_PRIMARIES_H

#include "pipeline/formats/importer.h"

// CIE x and y.
struct chromaticities {
    float primaries[3][2], white[2];
};

// Converts the map that has been read, in place. It warns of what it cannot convert.
void primaries_convert(struct reading *reading, const struct chromaticities *file);

#endif
