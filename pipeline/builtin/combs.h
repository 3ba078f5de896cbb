// The ways of combing that several haircuts share.
#ifndef GROOMD_PIPELINE_BUILTIN_COMBS_H
#define GROOMD_PIPELINE_BUILTIN_COMBS_H

#include "pipeline/builtin/haircut.h"

// Adds a short hair that leaves the skin at `rise` radians toward `flow`, and then turns toward
// `bend`.
void tuft_add(const struct root *root, vec3s flow, float rise, vec3s bend, float length,
              struct path *path);

// Returns 1 on top of the head, and 0 where a barber fades the sides and back.
float top_share(vec3s p);

// Returns a factor for the density that raises the hairline, most of all at the corners of the
// forehead, as short cuts show it.
float temple_share(const struct root *root);

// Draws a hair over the skull to `tie`, and marks it as held up to there. `depth` is 1 for the
// outermost hair, and 0 for hair that lies on the skin.
void gather_add(const struct root *root, vec3s tie, float depth, struct path *path);

// Adds the middle line of a loc, which hangs as long loose hair does.
void loc_drape(struct root *root, struct path *path);

// These two are the `comb` of a patch.
void beard_comb(const void *params, struct root *root, uint32_t section, struct path *path);
void moustache_comb(const void *params, struct root *root, uint32_t section, struct path *path);

#endif
