// The names by which a pose can refer to a mesh's joints, morphs and expressions.
#ifndef GROOMD_PIPELINE_POSE_NAMES_H
#define GROOMD_PIPELINE_POSE_NAMES_H

#include "pipeline/api/source.h"

enum name_kind { NAMES_OF_JOINTS, NAMES_OF_MORPHS, NAMES_OF_EXPRESSIONS, NAMES_OF_CLIPS };

// Gives the name at `*cursor`, which starts at 0, and advances it. Returns NULL at the end. A name
// may come more than once. Expressions are the file's own, and the usual ones that the mesh can
// make.
const char *pose_name_next(const struct triangles *mesh, enum name_kind kind, uint32_t *cursor);

// The usual expressions, up to a NULL.
const char *usual_expression_name(uint32_t index);
bool usual_expression_is_possible(const struct triangles *mesh, uint32_t index);

#endif
