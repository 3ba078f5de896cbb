// A mesh's parts as users see them: by name, and as hair or not.
#ifndef GROOMD_PIPELINE_WEAR_PARTS_H
#define GROOMD_PIPELINE_WEAR_PARTS_H

#include "pipeline/api/source.h"

enum { PART_NUMBER_BYTES = 16 };

// A part that its file does not name is called "part N", counting from 1, which goes in `buffer`.
const char *part_name(const struct triangles *mesh, uint32_t part, char buffer[PART_NUMBER_BYTES]);

// Whether any of `patterns`, a list with commas, matches any of the part's names.
bool part_matches(const struct triangles *mesh, uint32_t part, const char *patterns);

// Whether any of these names, which have newlines between them, is that of hair on a scalp.
bool names_mean_hair(const char *names);

// Sets a flag for each part. A mesh is never all hair.
void parts_find_hair(const struct triangles *mesh, bool *hair);

#endif
