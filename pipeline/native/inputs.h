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
    uint32_t *masks; // of coverage, or NULL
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
    struct host_texture *const *textures; // a material's
};

struct native_mesh {
    mesh_params params; // its clip rows lead to pixels, and not to [-1, 1]
    const struct drawn_vertex *vertices;
    uint32_t vertex_count;
    uint64_t asset_id;
    bool is_holdout;
    struct pixel_inputs bindings; // for its lighting

    float (*projected)[4]; // the rasterizer's own
};

// Which triangles are left out, by how they run in the picture.
enum culled_side { CULL_NONE, CULL_CLOCKWISE, CULL_COUNTER_CLOCKWISE };

struct native_part {
    const struct native_mesh *mesh;
    const uint32_t *indices;
    uint32_t index_count;
    material_params material;
    struct host_texture *textures[MATERIAL_TEXTURES];
    enum culled_side culled;

    // The rasterizer's own:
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
    struct native_part *parts; // the opaque ones, and then the see-through ones from far to near
    uint32_t mesh_count, part_count, opaque_count;
    struct rect rect; // what to draw

    // For a camera:
    tile_params tile;
    uint4 *mesh_buffer, *blended_buffer;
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

// What the see-through parts have left in a pixel's four samples.
struct blended_samples {
    _Alignas(16) float colors[3][4], opacities[3][4];
    float edge_depths[4]; // of the last triangle that covered each sample with its very edge
    float nearness;
};

// A few rows, small enough to stay in a core's cache from their triangles to their colours.
struct band {
    struct rect rect;
    struct pixel_samples *samples;
    float (*colors)[4];
    struct blended_samples *blended; // NULL if no part is see-through
};

// A triangle's part of one of a band's pixels.
struct mesh_fragment {
    uint32_t triangle, pixel;
    uint32_t samples; // a bit for each
    float depth;      // reversed
};

#endif
