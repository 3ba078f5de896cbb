// A regular grid of displacements around a head, in head space. Points beyond it take the values
// at its edge.
#ifndef GROOMD_PIPELINE_WEAR_LATTICE_H
#define GROOMD_PIPELINE_WEAR_LATTICE_H

#include "pipeline/base/bounds.h"
#include "pipeline/base/vector.h"

#include <stdlib.h>

enum { LATTICE_WIDTH = 36, LATTICE_HEIGHT = 54 };
#define LATTICE_SPACING 0.015f

struct lattice_node {
    vec3s value;
    float weight; // 0 for a node that has no value yet
};

// The eight nodes around a point.
struct lattice_cell {
    struct lattice_node *nodes[8];
    float shares[8];
    vec3s corner; // where the first is
};

// The caller frees it. Only the pages that are used take memory.
static inline struct lattice_node *lattice_create(void)
{
    return calloc((size_t)LATTICE_WIDTH * LATTICE_WIDTH * LATTICE_HEIGHT,
                  sizeof(struct lattice_node));
}

// Where the k-th node of a cell is, from its corner.
static inline vec3s lattice_offset(int k)
{
    return glms_vec3_scale(xyz((float)(k & 1), (float)(k >> 1 & 1), (float)(k >> 2)),
                           LATTICE_SPACING);
}

static inline struct lattice_cell lattice_cell_at(struct lattice_node *lattice, vec3s point)
{
    const float low[] = {-0.2625f, -0.57f, -0.2625f};
    const float last[] = {LATTICE_WIDTH - 1, LATTICE_HEIGHT - 1, LATTICE_WIDTH - 1};
    const int strides[] = {1, LATTICE_WIDTH * LATTICE_WIDTH, LATTICE_WIDTH};
    struct lattice_cell cell = {.nodes = {lattice}, .shares = {1}};
    for (int axis = 0; axis < 3; axis++) {
        float at = clampf((point.raw[axis] - low[axis]) / LATTICE_SPACING, 0, last[axis] - 1e-3f);
        int whole = (int)at, known = 1 << axis;
        cell.corner.raw[axis] = low[axis] + LATTICE_SPACING * (float)whole;
        for (int k = 0; k < known; k++) {
            cell.nodes[k] += (ptrdiff_t)whole * strides[axis];
            cell.nodes[known + k] = cell.nodes[k] + strides[axis];
            cell.shares[known + k] = cell.shares[k] * (at - (float)whole);
            cell.shares[k] -= cell.shares[known + k];
        }
    }
    return cell;
}

#endif
