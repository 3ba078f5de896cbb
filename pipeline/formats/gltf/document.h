// A glTF 2.0 file that is being read, and checked access to its JSON.
//
// The first fault is kept in `failed`. After it every getter still returns a harmless value, so a
// reader may take several fields and then check once.
#ifndef GROOMD_PIPELINE_FORMATS_GLTF_DOCUMENT_H
#define GROOMD_PIPELINE_FORMATS_GLTF_DOCUMENT_H

#include "pipeline/formats/mesh/model.h"
#include "pipeline/formats/mesh/package.h"

#include <jansson.h>

// A buffer or a buffer view, once it has been needed.
struct gltf_data {
    struct span span;
    struct bytes owned;
    bool is_loaded;
};

struct gltf {
    struct reading *reading;
    struct package *package; // or NULL
    json_t *root;
    struct span binary; // a GLB file's second chunk
    bool failed;
    struct model model;
    struct gltf_data *buffers, *views;
    uint32_t *nodes;       // for each of the file's nodes, the model's
    uint32_t *skin_bones;  // for each skin, its first bone in the model, or 0 until it is needed
    struct bytes in_scene; // uint32_t each: the file's nodes that the scene shows, in order
};

// An object of the JSON, or NULL for an absent one, and the entry of the file that it lies in.
struct item {
    const json_t *json;
    const char *list; // such as "nodes"; NULL outside the file's lists
    uint32_t index;
};

enum { ABSENT = -1 };

// document.c. This returns false, and so does the next.
__attribute__((format(printf, 3, 4))) bool gltf_fail(struct gltf *gltf, struct item item,
                                                     const char *format, ...);

static inline bool gltf_fail_no_memory(struct gltf *gltf)
{
    gltf->failed = true;
    return fail_no_memory(gltf->reading->failure);
}

// Notes the result of a call that reports its own failure. Returns whether all is still well.
static inline bool gltf_check(struct gltf *gltf, bool ok)
{
    gltf->failed |= !ok;
    return !gltf->failed;
}

// For what the mesh can do without: turns damage into a warning that `what` was left out. Returns
// whether reading can go on.
bool gltf_forgive(struct gltf *gltf, const char *what);

uint32_t gltf_count(const struct gltf *gltf, const char *list);
// ABSENT gives an absent object.
struct item gltf_entry(struct gltf *gltf, const char *list, int64_t index);
struct item gltf_root(const struct gltf *gltf);

// A member that is null counts as absent.
const json_t *item_get(struct item item, const char *key);
struct item item_object(struct gltf *gltf, struct item item, const char *key);
struct item item_extension(struct gltf *gltf, struct item item, const char *name);
uint32_t item_length(struct gltf *gltf, struct item item, const char *key);
struct item item_object_at(struct gltf *gltf, struct item item, const char *key, uint32_t position);
// An index into the file's `list`, or ABSENT.
int64_t item_index(struct gltf *gltf, struct item item, const char *key, const char *list);
int64_t item_index_at(struct gltf *gltf, struct item item, const char *key, uint32_t position,
                      const char *list);
int64_t item_required_index(struct gltf *gltf, struct item item, const char *key, const char *list);
uint32_t item_whole(struct gltf *gltf, struct item item, const char *key, uint32_t fallback);
float item_number(struct gltf *gltf, struct item item, const char *key, float fallback);
// Leaves `out` alone, and returns false, if the member is absent.
bool item_numbers(struct gltf *gltf, struct item item, const char *key, float *out, uint32_t count);
// Empty unless the member is a string.
const char *item_text(struct item item, const char *key);

// buffers.c. On success `out` is empty if the URI names a file that is not at hand.
bool gltf_uri_load(struct gltf *gltf, struct item item, struct bytes *out);
bool gltf_view_load(struct gltf *gltf, int64_t index, struct span *out);

// accessors.c
struct accessor {
    uint32_t count, width;
    union {
        float *floats;
        uint32_t *integers;
    };
};

enum accessor_use {
    AS_FLOATS,
    AS_FRACTIONS, // floats; integers are normalized even if the file does not say so
    AS_INTEGERS,
};

struct accessor_request {
    int64_t index;
    const char *what; // for messages
    uint32_t min_width, max_width;
    enum accessor_use use;
    struct draco_mesh *draco; // if set, the values are this mesh's attribute `draco_id`
    uint32_t draco_id;
};

// The caller frees the array, which is NULL after a failure.
bool gltf_accessor_read(struct gltf *gltf, struct accessor_request request, struct accessor *out);

// materials.c. Where a texture's coordinates come from.
struct uv_source {
    bool is_used;
    uint32_t set;
    float offset[2], rotation, scale[2];
};
// Fills in the part's colour and material, and says what its first and second coordinates are.
bool gltf_material_read(struct gltf *gltf, struct item primitive, struct mesh_part *part,
                        struct uv_source sources[2]);

// In the order in which they must run. Each is in the file of its name.
bool gltf_nodes_read(struct gltf *gltf);
bool gltf_vrm_read_humanoid(struct gltf *gltf);
bool gltf_meshes_read(struct gltf *gltf);
bool gltf_animations_read(struct gltf *gltf);
bool gltf_vrm_read_expressions(struct gltf *gltf);

// nodes.c. Gives the first of the skin's bones in the model.
bool gltf_skin_add(struct gltf *gltf, int64_t skin, uint32_t *first_bone);

#endif
