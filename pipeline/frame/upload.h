// Puts assets and geometries on the device.
#ifndef GROOMD_PIPELINE_FRAME_UPLOAD_H
#define GROOMD_PIPELINE_FRAME_UPLOAD_H

#include "pipeline/assets/groom/groom.h"
#include "pipeline/frame/device_cache.h"

// Where a resident asset has its buffers and images. A geometry has only those that move: bundles,
// guides, points, vertices, and a sky volume unless it carries another's.
enum { GROOM_BUNDLES, GROOM_GUIDES, GROOM_STRANDS, GROOM_WIDTHS, GROOM_FIRST_POINTS };
enum { MESH_VERTICES, MESH_INDICES };
enum { GEOMETRY_SKY, GROOM_COLORS = 1, MESH_FIRST_TEXTURE = 1 };
enum { ENVIRONMENT_PROBE, ENVIRONMENT_MAP };

// Explicit strands' points are split into buffers that any device can bind.
struct point_chunk {
    uint32_t first_bundle, bundle_count;
    uint32_t first_point, point_count;
};

// Start with a zeroed chunk. Returns false after the last. A hair mesh is one chunk of no points.
bool point_chunk_next(const struct groom *groom, struct point_chunk *chunk);

// Both upload what is not resident, and return NULL once the device has failed. A groom goes up
// with its rest geometry, and a mesh without it.
const struct resource *asset_make_resident(struct device_cache *cache, struct asset *asset);
const struct resource *geometry_make_resident(struct device_cache *cache,
                                              struct geometry *geometry);

#endif
