// A Mesh prim, with its GeomSubsets.
#include "pipeline/formats/usd/stage.h"

struct subsets {
    struct face_set *set;
    struct usd_value binding; // of the whole mesh
};

static bool subset_add(struct stage *stage, const struct scene_node *node, struct usd_value binding,
                       struct face_subset subset, struct face_set *set)
{
    subset.part = PLAIN_PART;
    return usd_material_read(stage, node, binding, &subset) &&
           reading_append(stage->collector.reading, &set->subsets, &subset, sizeof subset);
}

static bool subset_visit(struct stage *stage, const struct prim *prim, struct scene_node *node,
                         void *context)
{
    const struct subsets *subsets = context;
    struct face_subset subset = {.name = node->name};
    struct span type, element;
    if (!value_string(prim_field(prim, span_of(""), "typeName"), &type) ||
        !prim_string(prim, "elementType", &element))
        return false;
    if (!span_equals(type, "GeomSubset") || (element.size && !span_equals(element, "face")))
        return true;
    struct usd_value binding = prim_field(prim, span_of("material:binding"), "targetPaths");
    return prim_numbers(prim, "indices", NUMBER_I32, &subset.faces) &&
           subset_add(stage, node, binding.layer ? binding : subsets->binding, subset,
                      subsets->set);
}

static bool uvs_read(const struct prim *prim, struct primvar *out)
{
    static const char *const names[] = {"primvars:st",    "primvars:st0", "primvars:st_0",
                                        "primvars:UVMap", "primvars:uv",  "primvars:map1"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (!prim_primvar(prim, names[i], out))
            return false;
    return true;
}

bool usd_mesh_add(struct stage *stage, const struct prim *prim, const struct scene_node *node,
                  struct usd_value binding)
{
    struct face_set set = {0};
    struct span orientation = {0};
    bool ok = prim_numbers(prim, "points", NUMBER_F32, &set.points) &&
              prim_numbers(prim, "faceVertexCounts", NUMBER_I32, &set.counts) &&
              prim_numbers(prim, "faceVertexIndices", NUMBER_I32, &set.indices) &&
              prim_string(prim, "orientation", &orientation) &&
              prim_primvar(prim, "primvars:normals", &set.normals) &&
              prim_primvar(prim, "normals", &set.normals) &&
              prim_primvar(prim, "primvars:displayColor", &set.colors) &&
              uvs_read(prim, &set.uvs) &&
              subset_add(stage, node, binding, (struct face_subset){0}, &set);
    stage->arena.holds++;
    ok = ok &&
         prim_visit_children(stage, prim, node, subset_visit, &(struct subsets){&set, binding});
    stage->arena.holds--;
    set.clockwise = span_equals(orientation, "leftHanded");
    ok = ok && collector_add_faces(&stage->collector, node, &set);
    bytes_clear(&set.subsets);
    return ok;
}
