// A look at glTF's JSON that builds nothing. assimp parses it, but tells no place of a fault.
#ifndef GROOMD_PIPELINE_FORMATS_GLTF_SYNTAX_H
#define GROOMD_PIPELINE_FORMATS_GLTF_SYNTAX_H

#include "pipeline/base/bytes.h"

// What follows a key of the outermost object, which is given with its quotes. Empty if absent.
struct span gltf_member_find(struct span json, const char *key);

// Checks the order of the tokens, not their spelling. On failure, gives the offset of the fault.
bool gltf_syntax_check(struct span json, size_t *fault);

#endif
