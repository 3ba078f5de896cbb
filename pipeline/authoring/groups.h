// Chooses among the groups of a groom's strands.
#ifndef GROOMD_PIPELINE_AUTHORING_GROUPS_H
#define GROOMD_PIPELINE_AUTHORING_GROUPS_H

#include "pipeline/api/asset.h"

// Whether any of `patterns`, a list with commas, matches the group's name.
bool group_matches(const struct strands *strands, uint32_t group, const char *patterns);

// A groom of the strands whose groups are not flagged in `hidden`, with their widths as they were.
// Its occlusion is baked anew, so what is hidden darkens nothing. It has no groups of its own.
// Fails with FAILURE_INVALID if no strand is left.
struct asset *groom_without_groups(const struct asset_info *groom, const bool *hidden,
                                   struct failure *failure);

#endif
