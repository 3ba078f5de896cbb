// The plain data that assets are made from: what a file holds once it is decoded, and what the
// store keeps. Every array comes from malloc. Each _clear frees them and zeroes the struct.
#ifndef GROOMD_PIPELINE_API_SOURCE_H
#define GROOMD_PIPELINE_API_SOURCE_H

#include <stdbool.h>
#include <stdint.h>

enum {
    STRAND_MAX_POINTS = 65536,
    HAIR_MESH_MAX_LAYERS = 64,
    HAIR_MESH_MAX_BUNDLES = 65536,
    GROOM_MAX_STRANDS = 1 << 24,
    TEXTURE_MAX_SIDE = 4096,
};

// Polylines from root to tip. Each has 2 to STRAND_MAX_POINTS finite points.
struct strands {
    uint32_t count;
    uint32_t *offsets; // count + 1 entries: strand i is points[offsets[i]] up to offsets[i + 1]
    float (*points)[3];
    uint8_t (*colors)[3]; // sRGB for each point, or NULL
};

// Quads on the scalp, extruded through layers (Yuksel et al. 2009). A guide is one corner's way
// through all the layers. Bundles that share a guide stay joined; a parting is two guides that
// start at one place. A triangle repeats its last guide.
struct hair_mesh {
    uint32_t guide_count;
    uint32_t layer_count; // 2 to HAIR_MESH_MAX_LAYERS, best spaced evenly along each guide
    uint32_t bundle_count;
    uint32_t strand_count;  // shared among the bundles by scalp area and density
    float (*points)[3];     // points[guide * layer_count + layer]; layer 0 is the root
    float (*uvs)[2];        // each guide's place on the scalp in [0, 1], or NULL to derive it
    float *densities;       // each guide's relative density in [0, 1], or NULL for 1
    uint32_t (*bundles)[4]; // guides, in order around the quad
};

struct mesh_vertex {
    float position[3];
    float normal[3];
    float uv[2];      // (0, 0) is the texture's first texel, its top left; repeats outside [0, 1]
    uint8_t color[4]; // sRGB and alpha; 255 where the file has none
};

struct mesh_texture {
    uint32_t width, height; // up to TEXTURE_MAX_SIDE
    uint8_t *rgba;          // sRGB, straight alpha, top row first
};

// A run of triangles with one material.
struct mesh_part {
    uint32_t first_index, index_count;
    float base_color[4]; // linear, and alpha
    int32_t texture;     // an index, or -1
    float alpha_cutoff;  // lower alpha is cut out; 0 is opaque
};

struct triangles {
    uint32_t vertex_count, index_count, part_count, texture_count;
    struct mesh_vertex *vertices;
    uint32_t *indices;
    struct mesh_part *parts;
    struct mesh_texture *textures;
    bool has_colors; // false when the file says nothing of colour, so that a default suits
};

// Equirectangular, top row first. The middle column looks along -Z, and +X is to its right.
struct radiance_map {
    uint32_t width, height; // up to TEXTURE_MAX_SIDE
    float (*texels)[3];     // finite and not negative
};

void strands_clear(struct strands *strands);
void hair_mesh_clear(struct hair_mesh *mesh);
void triangles_clear(struct triangles *triangles);
void radiance_map_clear(struct radiance_map *map);

#endif
