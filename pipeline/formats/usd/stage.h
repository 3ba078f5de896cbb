// The layers of one upload, and the prims that they compose: sublayers, inherits, variants,
// references, payloads and specializes. A list edit that deletes or reorders has no effect.
#ifndef GROOMD_PIPELINE_FORMATS_USD_STAGE_H
#define GROOMD_PIPELINE_FORMATS_USD_STAGE_H

#include "pipeline/formats/curves/face_set.h"
#include "pipeline/formats/usd/layer.h"
#include "pipeline/formats/zip.h"

struct stage {
    struct collector collector;
    struct usd_arena arena;
    struct zip_archive package; // has no entries for a lone layer
    struct bytes inner_package; // the bytes of `package`, if it lay in another
    struct usd_layer *layers;   // one for each entry, read when first needed
    struct usd_layer *root;
};

// A spec that has opinions on a prim.
struct site {
    struct usd_layer *layer;
    struct usd_layer *stack; // the layer whose sublayers the site's paths are looked up in
    uint32_t spec;
    uint32_t arc; // sites that came by the same arc share this, and follow one another
};

// Zeroed is a prim that does not exist. Clear `sites` when done.
struct prim {
    struct bytes sites; // strongest first
};

// An absent value has no layer.
struct usd_value {
    struct usd_layer *layer, *stack;
    uint32_t field;
    uint64_t word;
};

static inline size_t prim_site_count(const struct prim *prim)
{
    return prim->sites.size / sizeof(struct site);
}

static inline struct site prim_site(const struct prim *prim, size_t index)
{
    return ((const struct site *)prim->sites.data)[index];
}

// stage.c. Close the stage even if opening it failed.
bool stage_open(struct stage *stage, struct reading *reading, struct span file);
bool stage_close(struct stage *stage, bool ok);
// The entry of the package that an asset path in a layer means, or -1.
bool stage_find_entry(struct stage *stage, const struct usd_layer *from, struct span asset,
                      int32_t *out);
// Gives NULL, with a warning, for a layer that is not in the package.
bool stage_find_layer(struct stage *stage, const struct usd_layer *from, struct span asset,
                      struct usd_layer **out);
// Fills `layer->stack`.
bool stage_load_stack(struct stage *stage, struct usd_layer *layer);

// compose.c. `node` is blamed for a fault. A path of "/" gives the root.
bool prim_at(struct stage *stage, const struct scene_node *node, struct usd_layer *stack,
             struct span path, struct prim *out);
// Calls `visit` for each child that is defined and active, with its node entered.
typedef bool prim_visitor(struct stage *, const struct prim *, struct scene_node *, void *context);
bool prim_visit_children(struct stage *stage, const struct prim *prim,
                         const struct scene_node *node, prim_visitor *visit, void *context);

// values.c. What these give lies in the file or in the stage's arena, and is empty if absent.
struct usd_value site_field(struct site site, const char *field);
// The strongest opinion on a field of a property, or of the prim itself if `property` is empty.
struct usd_value prim_field(const struct prim *prim, struct span property, const char *field);
// An attribute's earliest time sample, or else its default.
bool prim_attribute(const struct prim *prim, struct span name, struct usd_value *out);

bool value_numbers(struct usd_value value, enum number_type preferred, struct numbers *out);
bool value_strings(struct usd_value value, const struct span **out, size_t *count);
bool value_string(struct usd_value value, struct span *out);
bool value_targets(struct usd_value value, const struct usd_target **out, size_t *count);

bool prim_numbers(const struct prim *prim, const char *name, enum number_type preferred,
                  struct numbers *out);
bool prim_string(const struct prim *prim, const char *name, struct span *out);
// Leaves `out` alone if it has values already.
bool prim_primvar(const struct prim *prim, const char *name, struct primvar *out);

// mesh.c. `binding` is the nearest material:binding at or above the prim.
bool usd_mesh_add(struct stage *stage, const struct prim *prim, const struct scene_node *node,
                  struct usd_value binding);

// material.c. Fills in the subset's material, if `binding` leads to one.
bool usd_material_read(struct stage *stage, const struct scene_node *node, struct usd_value binding,
                       struct face_subset *subset);

#endif
