// The inside of an asset and of a geometry, for the renderer alone.
#ifndef GROOMD_PIPELINE_ASSETS_ASSET_INTERNAL_H
#define GROOMD_PIPELINE_ASSETS_ASSET_INTERNAL_H

#include "pipeline/api/geometry.h"
#include "pipeline/assets/environment.h"
#include "pipeline/assets/groom/groom.h"
#include "pipeline/assets/mesh.h"

#include <pthread.h>
#include <stdatomic.h>

// An asset's rest geometry is a part of it, and shares its reference count.
struct geometry {
    atomic_uint references;
    uint64_t id; // never used for another
    struct asset *asset;
    struct geometry *occlusion_owner; // whose bake this one carries, retained; or NULL
    struct bounds bounds;
    size_t host_bytes;

    // The one of the asset's kind is set.
    struct groom groom;
    struct mesh mesh;
};

struct asset {
    atomic_uint references;
    atomic_size_t device_bytes;
    struct asset_info info;

    struct strands strands;
    struct hair_mesh hair_mesh;
    struct triangles triangles;
    struct radiance_map radiance;

    struct style style; // what a groom's occlusion is baked with
    struct geometry rest;
    pthread_mutex_t baking;
    atomic_bool awaits_bake; // a mesh's rest geometry has no occlusion yet
    struct environment *environment;
};

void geometry_init(struct geometry *geometry, struct asset *asset);

static inline bool geometry_is_rest(const struct geometry *geometry)
{
    return geometry == &geometry->asset->rest;
}

static inline const struct local_space *geometry_space(const struct geometry *geometry)
{
    return geometry->asset->info.kind == ASSET_MESH ? &geometry->mesh.space
                                                    : &geometry->groom.space;
}

// Whether anyone but the caller holds it.
bool geometry_is_shared(const struct geometry *geometry);

#endif
