// The shape that one instance of a groom or mesh has in a picture: its points after posing, fitting
// or simulation. A geometry is immutable and reference-counted, it retains its asset, and every
// function here may be called from any thread. The renderer keeps a geometry's device copy and its
// shadow maps for as long as someone else holds it, so reuse one rather than making an equal one.
#ifndef GROOMD_PIPELINE_API_GEOMETRY_H
#define GROOMD_PIPELINE_API_GEOMETRY_H

#include "pipeline/api/asset.h"

struct geometry;

// Where a geometry gets its ambient occlusion.
enum occlusion {
    OCCLUSION_FULL,    // baked as an asset's is
    OCCLUSION_COARSE,  // baked several times faster and less finely, for a first picture
    OCCLUSION_CARRIED, // taken from another geometry at almost no cost, for moving frames
    // For a groom whose shape changes from frame to frame: as OCCLUSION_CARRIED, but the shade that
    // it casts on other things is worked out again, roughly.
    OCCLUSION_FOLLOWING,
};

// Every array is copied, and is in the order and the units of the asset's source.
struct groom_geometry_params {
    const float (*points)[3]; // all of a hair mesh's guide points, or of explicit strands' points
    enum occlusion occlusion;
    // For OCCLUSION_CARRIED: a geometry of the same asset, or NULL for its rest geometry. Its
    // occlusion follows the rigid motion of the roots, and so does the outline that cameras frame.
    struct geometry *carried_from;
};

struct mesh_geometry_params {
    const float (*positions)[3]; // one for each vertex; NULL keeps the asset's
    const float (*normals)[3];   // likewise
    const bool *hidden_parts;    // one for each part; NULL shows all. At least one must show.
    enum occlusion occlusion;
    // For OCCLUSION_CARRIED: a geometry of the same asset, or NULL for its rest geometry.
    struct geometry *carried_from;
    // For OCCLUSION_CARRIED: the rigid motion since that geometry, as 16 column-major numbers, or
    // NULL for none. The shade that the mesh casts on hair moves by it, so give the head's.
    const double *motion;
};

// Strands keep the locks, the styling and the density that they have at rest. Each returns NULL
// when it fails.
struct geometry *geometry_from_groom(struct asset *groom,
                                     const struct groom_geometry_params *params,
                                     struct failure *failure);
struct geometry *geometry_from_mesh(struct asset *mesh, const struct mesh_geometry_params *params,
                                    struct failure *failure);

// Both accept NULL.
struct geometry *geometry_retain(struct geometry *geometry);
void geometry_release(struct geometry *geometry);

// What it takes on the host, without its asset and without occlusion that it carries.
size_t geometry_host_bytes(const struct geometry *geometry);

// The box of its points, or of the parts that show, in the source's units.
struct bounds geometry_bounds(const struct geometry *geometry);

// As groom_evaluate, for a groom's geometry.
bool geometry_evaluate(const struct geometry *geometry, const struct style *style,
                       size_t max_points, struct strands *out, struct failure *failure);

#endif
