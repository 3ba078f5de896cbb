// Estimates the head of a groom that has none, by matching its roots to those of a built-in scalp,
// mohawk, beard, moustache or pair of eyebrows. The groom must stand with +Y up.
#ifndef GROOMD_PIPELINE_WEAR_IMPLIED_HEAD_H
#define GROOMD_PIPELINE_WEAR_IMPLIED_HEAD_H

#include "pipeline/api/asset.h"
#include "pipeline/wear/wearer.h"

// Gives the space in which the mannequin, whose wearer is `bust`, carries the groom. Fails with
// FAILURE_INVALID if the roots are like none of those.
bool implied_head_find(const struct asset_info *groom, const struct wearer *bust,
                       struct space *space, struct failure *failure);

#endif
