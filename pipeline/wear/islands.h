// A mesh's connected pieces. They tell skin from eyeballs, glasses and hoods where names do not.
#ifndef GROOMD_PIPELINE_WEAR_ISLANDS_H
#define GROOMD_PIPELINE_WEAR_ISLANDS_H

#include "pipeline/authoring/bvh.h"
#include "pipeline/base/bounds.h"
#include "pipeline/base/vector.h"

#define NO_ISLAND UINT32_MAX

struct islands {
    const struct triangles *mesh;
    uint32_t count;
    uint32_t *of_triangle; // NO_ISLAND for the parts that were left out
    struct bounds *boxes;  // of each island
    struct bounds box;     // of all of them
};

// Vertices at one place are joined, so seams of texture and material do not part an island.
// `left_out` has a flag for each part, or is NULL. Returns false when out of memory. `islands`
// borrows the mesh, and may be cleared whatever the result.
bool islands_find(struct islands *islands, const struct triangles *mesh, const bool *left_out);
void islands_clear(struct islands *islands);

// A tree, in `space`, of the triangles that touch `box` there and whose island has its flag in
// `chosen`. NULL chooses all. A triangle's id is its place in the mesh.
bool islands_build_tree(const struct islands *islands, const bool *chosen,
                        const struct space *space, const struct bounds *box, struct bvh *tree);
// The same triangles, without the tree. The caller frees them.
struct bvh_triangle *islands_gather(const struct islands *islands, const bool *chosen,
                                    const struct space *space, const struct bounds *box,
                                    uint32_t *count);

static inline vec3s mesh_corner(const struct triangles *mesh, uint32_t triangle, uint32_t corner)
{
    return vector_of(mesh->vertices[mesh->indices[3 * (size_t)triangle + corner]].position);
}

#endif
