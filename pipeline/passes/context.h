// What the passes of one frame share.
#ifndef GROOMD_PIPELINE_PASSES_CONTEXT_H
#define GROOMD_PIPELINE_PASSES_CONTEXT_H

#include "pipeline/frame/upload.h"
#include "pipeline/frame/view.h"
#include "pipeline/native/inputs.h"
#include "pipeline/passes/slices.h"

struct shadow_view;
struct native;
struct rasterizer_ops;

struct frame_context {
    struct gpu *gpu;
    struct device_cache *cache;
    const struct rasterizer_ops *rasterizer;
    struct native *native; // the native rasterizer's own
    const struct scene *scene;
    struct slicing slicing;
    struct instances instances;
    struct view *views;                 // one for each of the scene's cameras
    const struct resource *environment; // NULL for a uniform sky

    struct light lights[MAX_LIGHTS]; // what the passes light with; the scene's come first
    uint32_t light_count;

    struct gpu_buffer *totals; // a draw_totals

    struct shadow_view *shadow_maps;
    uint32_t shadow_map_count, shadow_maps_built;
    const struct gpu_buffer *opacity_maps;
    const struct gpu_image *depth_maps;
};

// A view, or a tile of one that is too large to draw at once.
struct tile {
    const struct view *view;
    uint32_t view_index;
    struct rect core; // what goes into the picture
    struct rect rect; // that, and the margin that the filter reads
    uint32_t first_pixel;
    bool is_later_tile;
};

// Tiles that are drawn together, with each strand assembled once.
struct batch {
    struct tile tiles[MAX_VIEWS];
    uint32_t count, pixel_count;
    struct gpu_buffer *meshes;  // NULL in a scene that has none
    struct gpu_buffer *blended; // NULL in a scene with no see-through parts
    struct gpu_buffer *hair;
};

tile_params tile_describe(const struct batch *batch, const struct tile *tile, struct rect region);

// Each runs a shader once for each pixel of the region in its first uniform block: the first on the
// device, and the second with the frame's rasterizer, in as many bands of rows as its cost needs.
void pixels_dispatch(struct gpu *gpu, struct gpu_dispatch *dispatch);
void pixels_record(struct frame_context *context, enum pixel_pass pass,
                   struct gpu_dispatch *dispatch);

#endif
