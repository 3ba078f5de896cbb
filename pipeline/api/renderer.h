// The renderer: a scene in, pixels out. One thread at a time may use a renderer, where a
// thread that waits in the `pause` callback does not count.
#ifndef GROOMD_PIPELINE_API_RENDERER_H
#define GROOMD_PIPELINE_API_RENDERER_H

#include "pipeline/api/scene.h"

enum { MAX_PAUSED_FRAMES = 32 };

enum rasterizer { RASTERIZER_AUTO, RASTERIZER_VULKAN, RASTERIZER_NATIVE };

struct renderer_params {
    const char *device; // NULL or "auto" prefers a real GPU; else an index or a part of a name
    enum rasterizer rasterizer;
    size_t memory_bytes; // for assets, shadow maps and scratch buffers; 0 suits the device
    uint32_t max_lanes;  // holds the native rasterizer to vectors of 4 or 8; 0 takes the widest
    bool force_staging;  // treat the device's memory as unmappable, as on a discrete GPU
    bool validate;       // run under the validation layer, and fail a draw that it faults
    bool mesh_shaders;   // enable them if the device has them; only the benchmark draws with them

    // A frame is drawn in slices, and no submission to the device spans two. This is a slice's
    // estimated cost, in the unit of scene_cost; 0 suits the device. It never changes the bytes.
    double slice_cost;
    // Optional. Is called after each of a frame's slices, or after every few on a GPU, while the
    // device is idle. Until it returns, any thread may trim the renderer or draw other frames with
    // it, and up to MAX_PAUSED_FRAMES may be paused at once. Returning false makes the frame fail.
    bool (*pause)(void *context);
    void *pause_context;
};

enum { MAX_SKIPPED_DEVICES = 8 };

// The devices that were found and cannot be used.
struct skipped_devices {
    uint32_t count;
    struct {
        char name[128];
        const char *lack; // such as "Vulkan 1.2"
    } devices[MAX_SKIPPED_DEVICES];
};

struct renderer_info {
    char device[256], driver[256];
    const char *device_type;     // "discrete", "integrated", "virtual", "cpu" or "other"
    const char *rasterizer;      // "vulkan" or "native"
    const char *instruction_set; // the native one's: "avx512", "avx2" or "baseline"; else NULL
    uint32_t subgroup_size;
    struct skipped_devices skipped;
    size_t memory_budget, memory_used;
    uint32_t resident_assets;
    uint64_t asset_uploads, evictions, shadow_maps_built; // since it was created
};

enum stage {
    STAGE_SHADOWS,
    STAGE_MESHES,
    STAGE_LOD,
    STAGE_STRANDS,
    STAGE_SHADE,
    STAGE_FILTER,
    STAGE_COUNT,
};

struct frame {
    uint32_t width, height, view_count;
    uint8_t *rgba; // sRGB, straight alpha, top row first, view after view; the caller frees it
    uint64_t strands_drawn;
    uint64_t points_dispatched; // that the strand shaders evaluate, in all passes
    double stage_ms[STAGE_COUNT];
};

struct renderer;

struct renderer *renderer_create(const struct renderer_params *params, struct failure *failure);
void renderer_destroy(struct renderer *renderer);

// Blocks until the picture is done. The same scene always gives the same bytes. Shaders compile
// at their first use, so draw a small typical scene before reporting ready.
bool renderer_draw(struct renderer *renderer, const struct scene *scene, struct frame *frame,
                   struct failure *failure);

// A resident asset is retained by the renderer. This lets go of those that nobody else holds.
// Drawing does so too.
void renderer_trim(struct renderer *renderer);

void renderer_describe(const struct renderer *renderer, struct renderer_info *info);

#endif
