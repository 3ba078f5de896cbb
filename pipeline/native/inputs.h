// What the native rasterizer is given to do. Everything is in the host's memory.
#ifndef GROOMD_PIPELINE_NATIVE_INPUTS_H
#define GROOMD_PIPELINE_NATIVE_INPUTS_H

#include "pipeline/assets/groom/groom.h"
#include "pipeline/assets/mesh.h"
#include "pipeline/base/host_image.h"
#include "pipeline/base/rect.h"

enum strand_target {
    TARGET_GBUFFER, // buffers: gbuffer_pixel records, and keys where there are several samples
    TARGET_NEAREST, // buffers: each texel's nearness
    TARGET_LAYERS,  // buffers: that, and each texel's layers
};

struct strand_inputs {
    const struct groom *groom;
    const strand_params *params;
    enum strand_target target;
    uint32_t samples;
    void *buffers[2];
    // For each pixel of a G-buffer, a quantised depth beyond which a fragment changes nothing.
    uint32_t *occluding_depths;
};

enum pixel_pass {
    PIXEL_CLEAR,
    PIXEL_SHADE,
    PIXEL_FILTER,
    PIXEL_COMPOSE,
    PIXEL_PACK,
    PIXEL_PASS_COUNT
};

// The bindings of the pass's shader. Clearing also fills the occluding depths, bound as
// BUFFER_SHADED.
struct pixel_inputs {
    const void *params; // begins as a pixel_params
    const lighting_params *lighting;
    uint32_t constants[CONSTANT_COUNT];
    void *buffers[FIRST_IMAGE - FIRST_BUFFER];
    struct host_image images[BINDING_COUNT - FIRST_IMAGE];
};

struct native_part {
    float base_color[4];
    const struct host_image *texture; // or NULL
    float alpha_cutoff;
    uint32_t unused;
};

struct native_mesh {
    mesh_params params; // its clip rows lead to pixels, and not to [-1, 1]
    const struct triangles *source;
    const struct drawn_vertex *vertices;
    struct native_part *parts;
    bool has_textures, is_holdout;
    struct pixel_inputs bindings; // for its lighting

    // The rasterizer's own:
    float (*projected)[4];
    uint32_t first_triangle, triangle_count;
    int32_t top, bottom;
};

// One that may cover a sample.
struct listed_triangle {
    uint32_t first_index, part;
    int16_t left, top, right, bottom;
};

struct mesh_inputs {
    struct native_mesh *meshes;
    uint32_t mesh_count;
    struct rect rect; // what to draw

    // For a camera:
    tile_params tile;
    uint4 *mesh_buffer;
    // For a light, whose every pixel is 2 x 2 texels:
    float *depth_map;
    size_t depth_map_pitch;

    struct listed_triangle *triangles; // the rasterizer's own
};

enum { NO_TRIANGLE = -1 };

struct pixel_samples {
    _Alignas(16) float depths[4]; // reversed, and 0 where there is nothing
    int32_t triangles[4];
};

// A few rows, small enough to stay in a core's cache from their triangles to their colours.
struct band {
    struct rect rect;
    struct pixel_samples *samples;
    float (*colors)[4];
};

#endif
