// The inside of an asset, for the renderer alone.
#ifndef GROOMD_PIPELINE_ASSETS_ASSET_INTERNAL_H
#define GROOMD_PIPELINE_ASSETS_ASSET_INTERNAL_H

#include "pipeline/assets/environment.h"
#include "pipeline/assets/groom/groom.h"
#include "pipeline/assets/mesh.h"

#include <stdatomic.h>

struct asset {
    atomic_uint references;
    atomic_size_t device_bytes;
    struct asset_info info;

    struct strands strands;
    struct hair_mesh hair_mesh;
    struct triangles triangles;
    struct radiance_map radiance;

    struct groom groom;
    struct mesh mesh;
    struct environment *environment;
};

#endif
