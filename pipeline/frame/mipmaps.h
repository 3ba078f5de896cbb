// The smaller levels of the textures that the native rasterizer draws. They are kept only for the
// textures that recent pictures showed.
#ifndef GROOMD_PIPELINE_FRAME_MIPMAPS_H
#define GROOMD_PIPELINE_FRAME_MIPMAPS_H

#include "pipeline/frame/device_cache.h"

// Points the texture at its levels until the frame ends or pauses. Returns whether they are new,
// and the texture then awaits them. `asset_id` is that of the mesh's rest geometry.
bool texture_attach_mipmaps(struct device_cache *cache, uint64_t asset_id,
                            struct host_texture *texture);

#endif
