// Checks the rules of source.h on data whose arrays are as long as its counts say.
#ifndef GROOMD_PIPELINE_API_SOURCE_CHECK_H
#define GROOMD_PIPELINE_API_SOURCE_CHECK_H

#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"

bool strands_validate(const struct strands *strands, uint32_t point_count, struct failure *failure);
bool hair_mesh_validate(const struct hair_mesh *mesh, struct failure *failure);
bool triangles_validate(const struct triangles *mesh, struct failure *failure);
bool radiance_validate(const struct radiance_map *map, struct failure *failure);

#endif
