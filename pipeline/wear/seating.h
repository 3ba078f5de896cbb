// Whether a groom sits on a mesh as it is. Files come in metres, centimetres and millimetres, and
// with either Y or Z up, so a groom and a head from two sources seldom agree at first.
#ifndef GROOMD_PIPELINE_WEAR_SEATING_H
#define GROOMD_PIPELINE_WEAR_SEATING_H

#include "pipeline/api/asset.h"
#include "pipeline/wear/head.h"

// A groom that may have been made on this mesh gets the benefit of the doubt: artists leave roots
// off the skin, and a ponytail starts in the air. Returns false when out of memory.
bool groom_check_seated(const struct asset_info *groom, const struct triangles *mesh,
                        const struct head *head, bool may_be_own, bool *is_seated);

// Whether a groom, in the coordinates of the head's mesh, grows on enough of the scalp to take the
// place of the mesh's own hair. A beard does not.
bool groom_covers_scalp(const struct asset_info *groom, const struct head *head);

#endif
