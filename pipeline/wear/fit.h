// Moves a groom from its own head to another. docs/avatars.md describes the method.
#ifndef GROOMD_PIPELINE_WEAR_FIT_H
#define GROOMD_PIPELINE_WEAR_FIT_H

#include "pipeline/api/asset.h"
#include "pipeline/wear/wearer.h"

// A groom, and the head that it was made on.
struct fit_source {
    const struct asset_info *groom;
    const struct style *style; // curls and waves need room around the guides
    const struct wearer *head;
    struct space space; // that head's space, in the groom's coordinates
    bool is_estimate;   // the head only stands in for the real one, so the roots give the skin
};

// Gives the groom's guides or strands as worn, in the coordinates of the wearer's mesh, and in the
// groom's order. The caller frees them. Returns NULL when it fails.
float (*fit_points(const struct fit_source *source, const struct wearer *wearer,
                   struct failure *failure))[3];

// The same, as an asset of its own whose widths and styling keep their proportion to the head.
struct asset *fit_groom(const struct fit_source *source, const struct wearer *wearer,
                        struct failure *failure);

// How far styling moves strands from their guides as a rule, in metres.
float style_room(const struct style *style);

#endif
