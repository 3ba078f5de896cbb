// The curves of one object in a scene file.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_CURVE_SET_H
#define GROOMD_PIPELINE_FORMATS_CURVES_CURVE_SET_H

#include "pipeline/formats/curves/basis.h"
#include "pipeline/formats/curves/collector.h"

// Arrays are as the file has them: none has been checked, and only the first two are needed.
struct curve_set {
    struct numbers points, counts;
    enum curve_basis basis;
    enum curve_wrap wrap;
    // For NURBS. The order is 4 by default, and curves without knots get clamped ones.
    struct numbers orders, knots, weights;

    struct primvar widths; // diameters, unless `widths_are_radii`
    bool widths_are_radii;
    struct primvar colors; // linear

    bool all_guides;
    struct primvar guides; // not 0 for a guide
    struct primvar group_ids;
    const struct span *group_names; // one for the object, or one for each curve
    size_t group_name_count;
    struct numbers group_name_indices; // empty, or which name the object or each curve takes
};

// Evaluates the curves into strands. Changes the scopes of the set's primvars.
bool collector_add_curves(struct collector *collector, const struct scene_node *node,
                          struct curve_set *set);

#endif
