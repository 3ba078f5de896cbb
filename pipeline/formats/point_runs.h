// Cuts a bare list of points into strands of equal length.
#ifndef GROOMD_PIPELINE_FORMATS_POINT_RUNS_H
#define GROOMD_PIPELINE_FORMATS_POINT_RUNS_H

#include "pipeline/formats/importer.h"

// Gives points_per_strand if the upload sets it. Otherwise it guesses, with a warning. `lack` says
// what the file does not have, such as "no strand or edge element".
bool point_runs_choose(struct reading *reading, const float *points, uint32_t count,
                       const char *lack, uint32_t *points_per_strand);

#endif
