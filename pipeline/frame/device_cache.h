// Everything that the renderer keeps on the device between frames, found by key. When memory runs
// short, what has gone unused the longest leaves. What the current frame or a paused one
// uses never does.
#ifndef GROOMD_PIPELINE_FRAME_DEVICE_CACHE_H
#define GROOMD_PIPELINE_FRAME_DEVICE_CACHE_H

#include "pipeline/base/list.h"
#include "pipeline/gpu/gpu.h"

#include <string.h>

enum resource_kind {
    RESOURCE_ASSET,    // the key is the id of its rest geometry
    RESOURCE_GEOMETRY, // the key is its id
    RESOURCE_DERIVED,  // the key is all that it was made from
    RESOURCE_MIPMAPS,  // of one texture, for the native rasterizer
    RESOURCE_SCRATCH,
};

struct resource {
    struct list_link link;
    enum resource_kind kind;
    uint64_t created, used;    // frame numbers
    uint32_t paused_users;     // a bit for each paused frame that uses it
    bool is_unfinished;        // a paused frame created it, and may still be filling it
    struct geometry *geometry; // what it is a copy of, retained; or NULL
    uint32_t owner_count;
    uint64_t *owners;
    uint32_t buffer_count, image_count;
    struct gpu_buffer **buffers;
    struct gpu_image **images;
    struct gpu_target *target;
    size_t key_size;
    unsigned char key[];
};

struct device_cache {
    struct gpu *gpu;
    struct list resources;  // the most recently used comes first
    uint64_t frame;         // the current frame's number, which changes when it resumes
    uint32_t paused_frames; // a bit for each
    uint32_t asset_count;
    uint64_t asset_uploads, evictions;
};

void device_cache_init(struct device_cache *cache, struct gpu *gpu);
void device_cache_clear(struct device_cache *cache);

// Drops assets and geometries that nobody else holds, and the oldest of too many derived resources.
void device_cache_trim(struct device_cache *cache);
// What a failed frame created may be half filled, so it goes.
void device_cache_end_frame(struct device_cache *cache, bool succeeded);

// Sets the current frame aside, with all its commands run, so that others can be drawn. They share
// its assets, but not its scratch buffers or what it has derived. Returns the bit to resume with.
uint32_t device_cache_pause_frame(struct device_cache *cache);
void device_cache_resume_frame(struct device_cache *cache, uint32_t bit);

struct resource_key {
    enum resource_kind kind;
    const void *data;
    size_t size;
    // The ids of the geometries that a derived resource is made from. It is dropped with any of
    // them.
    const uint64_t *owners;
    uint32_t owner_count;
};

// Keys are compared as bytes: two floats that differ in any bit make different keys.
static inline int bytes_compare(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size);
}

struct resource *resource_find(struct device_cache *cache, struct resource_key key);
// The caller fills in the buffers and images. NULL once the device has failed.
struct resource *resource_add(struct device_cache *cache, struct resource_key key,
                              uint32_t buffer_count, uint32_t image_count);
size_t resource_bytes(const struct resource *resource);

enum scratch {
    SCRATCH_TOTALS,
    SCRATCH_DRAWS,
    SCRATCH_GBUFFER, // also a shadow map's layers while it is built
    SCRATCH_SAMPLES,
    SCRATCH_MASKS,
    SCRATCH_SHADED, // also a shadow map's nearest depths, and the native occluding depths
    SCRATCH_TRIANGLES,
    SCRATCH_MESHES,
    SCRATCH_BLENDED,
    SCRATCH_HAIR,
    SCRATCH_OPACITY,
    SCRATCH_PICTURE,
    SCRATCH_DOWNLOAD, // this and the next are read by the host
    SCRATCH_STATISTICS,
    SCRATCH_MESH_TARGET,
};

// At least `size` bytes, with no known contents. Growing one ends the earlier pointer's life.
struct gpu_buffer *scratch_buffer(struct device_cache *cache, enum scratch role, size_t size);
struct gpu_target *scratch_mesh_target(struct device_cache *cache, uint32_t width, uint32_t height);

#endif
