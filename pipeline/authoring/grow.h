// Grows a hair mesh from a few guide strands.
#ifndef GROOMD_PIPELINE_AUTHORING_GROW_H
#define GROOMD_PIPELINE_AUTHORING_GROW_H

#include "pipeline/api/appearance.h"
#include "pipeline/api/source.h"
#include "pipeline/base/failure.h"

struct grow_head {
    const struct triangles *mesh; // or NULL for no head
    const bool *left_out;         // a flag for each part that is not skin, or NULL
};

// Works at any scale and in any orientation. Uses an even choice of the guides when there are
// thousands. `out` is overwritten, and is zero after a failure.
//
// The roots are put on the skin of `head`, and the hair is kept out of it. A head that the guides
// do not grow on, is ignored. A head that makes the work too slow fails with FAILURE_TOO_LARGE.
bool grow_hair_mesh(const struct strands *guides, struct grow_head head, uint32_t strand_count,
                    struct hair_mesh *out, struct failure *failure);

// A mild style that breaks a grown mesh's smooth sheets into locks. The length is in metres.
struct style grow_suggest_style(float hair_length);

#endif
