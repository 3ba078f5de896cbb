#ifndef GROOMD_PROTOCOL_MERGE_PATCH_H
#define GROOMD_PROTOCOL_MERGE_PATCH_H

#include <jansson.h>

// Applies a JSON merge patch (RFC 7396). Neither argument is changed: the result shares their
// unchanged parts. `target` may be
// NULL. Returns NULL when memory runs out.
json_t *merge_patch_apply(json_t *target, json_t *patch);

#endif
