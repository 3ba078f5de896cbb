// Whether a groom sits on a head. Files come in metres, centimetres and millimetres, and with
// either Y or Z up, so a groom and a head from two sources seldom agree at first.
#ifndef GROOMD_PIPELINE_AUTHORING_ROOTS_ON_HEAD_H
#define GROOMD_PIPELINE_AUTHORING_ROOTS_ON_HEAD_H

#include "pipeline/api/asset.h"

// True if most roots are nearer to the mesh's surface than a tenth of the groom's size.
bool groom_fits(const struct asset_info *groom, const struct asset_info *mesh);

#endif
