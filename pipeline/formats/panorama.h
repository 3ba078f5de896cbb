// Collects an environment row by row, and scales down one that is too large as it goes.
#ifndef GROOMD_PIPELINE_FORMATS_PANORAMA_H
#define GROOMD_PIPELINE_FORMATS_PANORAMA_H

#include "pipeline/formats/importer.h"

struct panorama {
    struct reading *reading;
    uint32_t width, height; // the file's
    uint32_t step;          // a texel is the mean of this many pixels each way
    size_t bad_values;
    float (*row)[3]; // for the reader to fill
};

// Call panorama_finish whether or not this succeeds.
bool panorama_start(struct panorama *panorama, struct reading *reading, int64_t width,
                    int64_t height);
// Adds `row` as the row `y` from the top.
void panorama_add_row(struct panorama *panorama, uint32_t y);
// Returns `ok`.
bool panorama_finish(struct panorama *panorama, bool ok);

#endif
