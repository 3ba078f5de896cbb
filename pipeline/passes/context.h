// What the passes of one frame share.
#ifndef GROOMD_PIPELINE_PASSES_CONTEXT_H
#define GROOMD_PIPELINE_PASSES_CONTEXT_H

#include "pipeline/frame/upload.h"
#include "pipeline/frame/view.h"
#include "pipeline/native/inputs.h"

struct caster;
struct native;

struct job {
    struct gpu *gpu;
    struct resources *resources;
    struct native *native; // NULL unless the host does the drawing
    const struct scene *scene;
    struct placement placement;
    const struct resource *environment; // NULL for a uniform sky

    struct gpu_buffer *totals; // a draw_totals

    struct caster *casters;
    uint32_t caster_count, shadow_maps_built;
    const struct gpu_buffer *opacity_maps;
    const struct gpu_image *depth_maps;
};

// A view, or a tile of one that is too large to draw at once.
struct window {
    const struct view *view;
    uint32_t view_index;
    struct rect core; // what goes into the picture
    struct rect rect; // that, and the margin that the filter reads
    uint32_t first_pixel;
    bool is_later_tile;
};

// Windows that are drawn together, with each strand assembled once.
struct batch {
    struct window windows[MAX_VIEWS];
    uint32_t count, pixel_count;
    struct gpu_buffer *meshes; // NULL in a scene that has none
    struct gpu_buffer *hair;
};

window_params window_describe(const struct batch *batch, const struct window *window,
                              struct rect region);

// Each runs a shader once for each pixel of the region in its first uniform block: the first on the
// device, and the second wherever the job draws.
void pixels_dispatch(struct gpu *gpu, struct gpu_dispatch *dispatch);
void pixels_record(struct job *job, enum pixel_pass pass, struct gpu_dispatch *dispatch);

// A dispatch's bindings as the host sees them.
struct pixel_work pixel_work_of(const struct gpu_dispatch *dispatch);

#endif
