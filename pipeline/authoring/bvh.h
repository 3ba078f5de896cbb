// A bounding volume hierarchy over triangles, for closest points and rays. Once it is built, any
// number of threads may query it.
#ifndef GROOMD_PIPELINE_AUTHORING_BVH_H
#define GROOMD_PIPELINE_AUTHORING_BVH_H

#include "pipeline/api/source.h"

#include <stddef.h>

struct bvh_triangle {
    float corners[3][3];
    uint32_t id; // the caller's own
};

struct bvh {
    struct bvh_triangle *triangles; // in the tree's order
    struct bvh_node *nodes;
    uint32_t triangle_count, node_count;
};

struct bvh_hit {
    float point[3];
    float normal[3]; // of the triangle's counter-clockwise side
    float distance;
    uint32_t id;
};

// Takes the array, which comes from malloc, even when it fails for lack of memory. `count` may be
// 0. The tree may be cleared whatever the result.
bool bvh_build(struct bvh *tree, struct bvh_triangle *triangles, uint32_t count);
// Builds it over a whole mesh. A triangle's id is its place in the mesh.
bool bvh_from_mesh(struct bvh *tree, const struct triangles *mesh);
void bvh_clear(struct bvh *tree);
size_t bvh_bytes(const struct bvh *tree);

// Each returns false if there is nothing within `reach`. A ray's direction has a length of 1, and
// it hits both sides of a triangle.
bool bvh_closest(const struct bvh *tree, const float point[3], float reach, struct bvh_hit *hit);
bool bvh_ray(const struct bvh *tree, const float origin[3], const float direction[3], float reach,
             struct bvh_hit *hit);

#endif
