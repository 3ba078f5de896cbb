// Checks the rules of source.h on data whose arrays are as long as its counts say.
#ifndef GROOMD_PIPELINE_FORMATS_VALIDATE_H
#define GROOMD_PIPELINE_FORMATS_VALIDATE_H

#include "pipeline/failure.h"
#include "pipeline/source.h"

bool strands_validate(const struct strands *strands, uint32_t point_count, struct failure *failure);
bool hair_mesh_validate(const struct hair_mesh *mesh, struct failure *failure);
bool triangles_validate(const struct triangles *mesh, struct failure *failure);
bool radiance_validate(const struct radiance_map *map, struct failure *failure);

#endif
