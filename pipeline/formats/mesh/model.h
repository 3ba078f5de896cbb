// Collects what a reader finds in a mesh file, and makes a struct triangles of it. A reader adds
// nodes, then bones, then primitives, and then clips and expressions.
#ifndef GROOMD_PIPELINE_FORMATS_MESH_MODEL_H
#define GROOMD_PIPELINE_FORMATS_MESH_MODEL_H

#include "pipeline/api/source.h"
#include "pipeline/authoring/skinning.h"
#include "pipeline/formats/join_segments.h"
#include "pipeline/formats/part_filter.h"

// Node 0 carries all the others, and bone 0 is fixed to it.
enum { MODEL_ROOT = 0, MODEL_MAX_DEPTH = 512 };

struct model_node {
    struct rig_joint joint;
    struct affine to_mesh;
    const char *name; // borrowed until model_finish
    uint32_t depth;
    bool is_joint; // users can pose it, and `hide` and `show` do not match its name
};

// Which target of which node's mesh a morph came from.
struct morph_origin {
    uint32_t node, target;
};

struct model {
    struct reading *reading;
    struct part_filter filter;
    bool keeps_rig;  // set before the first primitive is added
    bool has_colors; // of its vertices
    size_t hidden_parts, useless_triangles;
    uint64_t work, color_texels, map_texels;

    struct bytes nodes;                  // struct model_node each
    struct bytes bone_matrices;          // a struct affine for each bone, at rest
    struct bytes morph_origins;          // a struct morph_origin for each morph
    struct bytes tried_images, pictures; // private to model_texture.c
    struct strand_builder strands;

    // The arrays of the result. Until the end, each vertex has RIG_MAX_INFLUENCES influences.
    struct name_table names;
    struct bytes vertices, second_uvs, indices, parts;
    struct bytes bones, bind_vertices, influences, morphs, deltas;
    struct bytes expressions, clips, channels, keys;
};

#define COUNT_OF(array, type) ((uint32_t)((array).size / sizeof(type)))

// NaN is 0.
static inline float unit_clamp(float value)
{
    return value > 0 ? fminf(value, 1) : 0;
}

// The roughness whose highlight is as wide as that of a Blinn-Phong exponent (Walter et al. 2007).
static inline float roughness_from_shininess(float exponent)
{
    return unit_clamp(powf(2 / (exponent + 2), 0.25f));
}

// `root` takes the file's coordinates to ours, and may be NULL. Call model_finish in any case.
bool model_start(struct model *model, struct reading *reading, const struct affine *root);
// Frees the model. If `ok`, first hands its mesh, or its strands, to the import.
bool model_finish(struct model *model, bool ok);

// Counts values that are read or made. Files can use the same data many times over, so their size
// does not bound the work.
bool model_spend(struct model *model, uint64_t values);

static inline struct model_node *model_node(const struct model *model, uint32_t index)
{
    return (struct model_node *)model->nodes.data + index;
}

// The joint's parent must have been added. Its name and role are ignored.
bool model_add_node(struct model *model, const char *name, const struct rig_joint *joint);
bool model_add_bone(struct model *model, uint32_t node, const struct affine *inverse_bind,
                    uint32_t *bone);
// Adds a name from the file, made printable and cut to NAME_MAX_BYTES.
bool model_add_name(struct model *model, const char *name, uint32_t *offset);

// model_names.c. Start with a zeroed list. The first name is the one that descriptions show.
struct part_names {
    struct bytes list; // with newlines between the names
    unsigned marks;    // from the filter
};
bool part_names_add(struct model *model, struct part_names *names, struct span name);
// Gives the names to the part, and frees them.
bool part_names_finish(struct model *model, struct part_names *names, struct mesh_part *part);
// Names a part of a node's mesh, unless the filter leaves it out. `one_of_many` says that the mesh
// has other parts, from which the material's name then tells it apart.
bool model_name_part(struct model *model, uint32_t node, const char *mesh, const char *material,
                     bool one_of_many, struct mesh_part *part, bool *kept);

// model_texture.c. `image` is any number by which the reader knows a picture.
struct texture_use {
    uint32_t image;
    bool is_base_color, linear;
    uint8_t wrap[2];
};
// Whether the picture has been tried in this way. If so, `texture` is its index, or -1.
bool model_find_texture(const struct model *model, struct texture_use use, int32_t *texture);
// A picture that cannot be read gives a warning and -1. So does an empty file, but silently.
bool model_add_texture(struct model *model, struct texture_use use, struct span file,
                       int32_t *texture);
// Decodes the pictures that were added, and takes those that are damaged out of the mesh's parts.
bool model_take_textures(struct model *model, struct triangles *mesh);
void model_clear_textures(struct model *model);

// model_clip.c. A channel's keys as a file has them. Each value is `stride` floats after the last.
struct key_source {
    struct rig_channel channel; // without its places in the keys
    const float *times, *values;
    uint32_t stride;
};
// The clip lasts `seconds`, or until its last key if that is later.
bool model_start_clip(struct model *model, const char *name, float seconds);
bool model_add_channel(struct model *model, const struct key_source *source);

// model_primitive.c. Triangles or lines with one material, in their bind space. It owns its arrays.
struct primitive {
    struct mesh_part part;
    uint32_t vertex_count, index_count;
    struct mesh_vertex *vertices;
    float (*second_uvs)[2]; // or NULL
    uint32_t *indices;      // below `vertex_count`: three for a triangle, or two for a line
    bool has_colors;        // of its vertices
    uint32_t node;
    uint32_t bone;                    // moves the vertices that have no weights
    struct rig_influence *influences; // RIG_MAX_INFLUENCES for each vertex, or NULL
    struct bytes morphs, deltas;      // struct primitive_morph and struct rig_delta
};

struct primitive_morph {
    char name[NAME_MAX_BYTES + 1];
    float default_weight;
    size_t first_delta, delta_count;
};

// A white part with no texture.
#define PLAIN_PART ((struct mesh_part){.base_color = {1, 1, 1, 1}, .texture = -1})

// Makes `count` white vertices at the origin.
bool primitive_allocate(struct model *model, struct primitive *primitive, uint32_t count);
void primitive_clear(struct primitive *primitive);
// Keeps a vertex's strongest weights. They need not sum to 1.
bool primitive_add_weight(struct model *model, struct primitive *primitive, uint32_t vertex,
                          uint32_t bone, float weight);
// Adds the next morph target. Each array has three floats for each vertex, or is NULL.
bool primitive_add_morph(struct model *model, struct primitive *primitive, const char *name,
                         float default_weight, const float *positions, const float *normals);
// weld.c: makes triangles share the vertices that are alike in every way but `second_uvs`.
bool primitive_weld(struct model *model, struct primitive *primitive);
// Adds its lines if the upload is a groom, and otherwise its triangles. It may be added again.
bool model_add_primitive(struct model *model, const struct primitive *primitive);

// humanoid.c: gives joints their roles by the names that usual skeletons have.
void model_guess_roles(struct model *model);

// normals.c: makes every normal a unit vector. One that has no direction becomes the smooth normal
// of the faces around its position.
bool normals_complete(struct triangles *mesh);

#endif
