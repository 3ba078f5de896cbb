// The plain data that assets are made from: what a file holds once it is decoded, and what the
// store keeps. Every array comes from malloc. Each _clear frees them and zeroes the struct.
#ifndef GROOMD_PIPELINE_API_SOURCE_H
#define GROOMD_PIPELINE_API_SOURCE_H

#include "pipeline/api/name_table.h"
#include "pipeline/api/rig.h"
#include "pipeline/base/file_mapping.h"

enum {
    STRAND_MAX_POINTS = 65536,
    HAIR_MESH_MAX_LAYERS = 64,
    HAIR_MESH_MAX_BUNDLES = 65536,
    GROOM_MAX_STRANDS = 1 << 24,
    GROOM_MAX_GROUPS = 4096,
    TEXTURE_MAX_SIDE = 4096,
};

// Polylines from root to tip. Each has 2 to STRAND_MAX_POINTS finite points.
struct strands {
    uint32_t count;
    uint32_t *offsets; // count + 1 entries: strand i is points[offsets[i]] up to offsets[i + 1]
    float (*points)[3];
    uint8_t (*colors)[3]; // sRGB for each point, or NULL
    float *widths;        // the diameter at each point, in the points' units, not negative; or NULL

    // Named groups, up to GROOM_MAX_GROUPS. With none, both arrays are NULL.
    uint32_t group_count;
    uint32_t *group_names; // for each group, an offset in `names`
    uint16_t *groups;      // for each strand, its group
    struct name_table names;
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
    float uv[2];      // (0, 0) is the top left corner of a texture
    uint8_t color[4]; // sRGB and alpha; 255 where the file has none
};

enum texture_wrap { WRAP_REPEAT, WRAP_CLAMP, WRAP_MIRROR };

struct mesh_texture {
    uint32_t width, height; // up to TEXTURE_MAX_SIDE
    uint8_t *rgba;          // straight alpha, top row first
    bool linear;            // it holds data, such as normals; otherwise its colours are sRGB
    uint8_t wrap[2];        // enum texture_wrap, along u and v
};

static inline size_t texture_bytes(const struct mesh_texture *texture)
{
    return (size_t)4 * texture->width * texture->height;
}

enum material_flags {
    MATERIAL_HAS_ROUGHNESS = 1, // without it, `metallic`, `roughness` and `specular` mean nothing
    MATERIAL_SINGLE_SIDED = 2,  // seen only from where its triangles run counter-clockwise
    MATERIAL_UNLIT = 4,         // shows its base colour in any light
    MATERIAL_BLENDED = 8,       // its alpha is coverage; `alpha_cutoff` is then 0.5, for shadows
};

// Textures beside the base colour's. They mean what they mean in glTF 2.0.
enum material_map {
    MAP_METALLIC_ROUGHNESS, // linear: green multiplies the roughness, and blue the metallic
    MAP_NORMAL,             // linear: red is along +u, and green is along -v
    MAP_OCCLUSION,          // linear: red
    MAP_EMISSIVE,           // sRGB: multiplies `emissive`
    MAP_COUNT,
};

// A zeroed material is opaque or cut out, has two sides, and takes its gloss from the scene.
struct mesh_material {
    uint32_t flags;
    float metallic, roughness; // 0 to 1
    float specular;            // a non-metal's reflectance when seen head-on; usually 0.04
    float emissive[3];         // linear radiance
    float transmission;        // 0 to 1: how much of it is clear, thin, and tinted by base colour
    float normal_scale;        // multiplies the x and y of MAP_NORMAL
    float occlusion_strength;  // 0 to 1: how much of MAP_OCCLUSION applies
    uint32_t maps[MAP_COUNT];  // a texture's index plus 1, or 0 for none
    uint32_t second_uv_maps;   // bit m is set if map m is placed by the mesh's `second_uvs`
};

// A run of triangles with one material and one set of names. Several parts may share a name.
struct mesh_part {
    uint32_t first_index, index_count;
    float base_color[4]; // linear, and alpha
    int32_t texture;     // of the base colour: an index, or -1
    float alpha_cutoff;  // lower alpha is cut out; 0 is opaque
    struct mesh_material material;
    uint32_t name; // an offset in the mesh's `names`: what descriptions call the part
    // An offset in `names`: the list of all that `hide` and `show` match, `name` included. These
    // are its node, the nodes above that are not joints, its mesh, material and OBJ groups.
    uint32_t all_names;
};

struct triangles {
    uint32_t vertex_count, index_count, part_count, texture_count;
    struct mesh_vertex *vertices; // posed as the file stands
    uint32_t *indices;
    struct mesh_part *parts;
    struct mesh_texture *textures;
    bool has_colors;        // false when the file says nothing of colour, so that a default suits
    float (*second_uvs)[2]; // for each vertex, or NULL if no map needs them
    struct name_table names;
    struct rig rig;
    bool from_format_1; // it was stored before names, materials and rigs were kept
    // If this is set, every texture's texels lie in it, and must not be written.
    struct file_mapping *texel_file;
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

// The memory that a mesh's arrays take.
size_t triangles_bytes(const struct triangles *mesh);

// Whether any of `patterns`, a list with commas, matches any of the part's names.
bool mesh_part_matches(const struct triangles *mesh, const struct mesh_part *part,
                       const char *patterns);

#endif
