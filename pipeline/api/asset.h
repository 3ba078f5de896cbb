// Grooms, meshes and environments, ready to draw. An asset is immutable and reference-counted, and
// every function here may be called from any thread. Creating one bakes what drawing needs (tens
// of milliseconds to seconds). All of that follows from the arguments, so only they need storing.
#ifndef GROOMD_PIPELINE_API_ASSET_H
#define GROOMD_PIPELINE_API_ASSET_H

#include "pipeline/api/appearance.h"
#include "pipeline/api/source.h"
#include "pipeline/base/bounds.h"
#include "pipeline/base/failure.h"

#include <stddef.h>

enum asset_kind { ASSET_STRANDS, ASSET_HAIR_MESH, ASSET_MESH, ASSET_ENVIRONMENT };

struct asset_info {
    enum asset_kind kind;
    struct bounds bounds; // of the source's points
    uint32_t strand_count, bundle_count;
    float metre, strand_width; // as given to a groom, or as chosen for it
    size_t host_bytes;

    // The source, owned by the asset. Only the one of its kind is set.
    const struct strands *strands;
    const struct hair_mesh *hair_mesh;
    const struct triangles *triangles;
    const struct radiance_map *radiance;
};

struct groom_params {
    float metre;               // the groom's units in a metre; 0 takes its roots for a head's
    float strand_width;        // a mean diameter in the groom's units; 0 suits its size and density
    const struct style *style; // what a hair mesh's occlusion is baked with; NULL for none
    bool coarse_occlusion;     // bakes several times faster and less finely, for a first picture
};

// The units in a metre of a groom whose roots are taken for a whole scalp's.
float groom_guess_metre(const struct bounds *roots, const struct bounds *all);

struct asset;

// Each checks its source, takes its arrays and zeroes it, whether it succeeds or returns NULL.
struct asset *asset_from_strands(struct strands *source, const struct groom_params *params,
                                 struct failure *failure);
struct asset *asset_from_hair_mesh(struct hair_mesh *source, const struct groom_params *params,
                                   struct failure *failure);
struct asset *asset_from_triangles(struct triangles *source, struct failure *failure);
struct asset *asset_from_radiance(struct radiance_map *source, struct failure *failure);

// A mesh that is only ever drawn posed, or with parts hidden, never needs its own occlusion, so
// that is baked at its first use. A caller can bake it earlier, to keep the work off the render
// thread.
bool asset_awaits_bake(const struct asset *asset);
bool asset_bake(struct asset *asset, struct failure *failure);

// Both accept NULL.
struct asset *asset_retain(struct asset *asset);
void asset_release(struct asset *asset);

const struct asset_info *asset_info(const struct asset *asset);

// Whether the file that holds a mesh's texels has failed. It can then no longer be drawn.
bool asset_is_lost(const struct asset *asset);

// What the asset takes on the device now: 0 when it is not resident.
size_t asset_device_bytes(const struct asset *asset);

// A groom's strands as they are drawn at full detail with `style`, in its own units. They have
// widths only if the source has, or the style tapers. Refuses with FAILURE_TOO_LARGE, before it
// allocates, what might exceed `max_points`.
bool groom_evaluate(const struct asset *groom, const struct style *style, size_t max_points,
                    struct strands *out, struct failure *failure);

#endif
