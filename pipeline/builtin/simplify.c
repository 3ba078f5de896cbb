// Edge collapses by quadric error (Garland and Heckbert 1997). Each pass takes the collapses that
// cost less than a limit and do not touch one another, and then the limit rises.
//
// meshoptimizer 0.18 cannot weight vertices or keep their colours. With it, the painted brows and
// lashes come out ragged, and some triangles face inward.
#include "pipeline/builtin/surface.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_VALENCE = 14, MAX_PASSES = 100 };

struct node {
    double quadric[10]; // the upper half of a symmetric 4 x 4 matrix
    float weight;       // the area that it stands for, times its importance
    float cheapest;     // the last cost found for its best collapse, which can only have risen
    uint32_t successor;
    uint32_t valence;
    uint32_t fan[MAX_VALENCE][2]; // the far edge of each face around it
    bool locked;
};

static vec3s face_normal(vec3s a, vec3s b, vec3s c)
{
    return glms_vec3_cross(glms_vec3_sub(b, a), glms_vec3_sub(c, a));
}

static void quadrics_gather(const struct surface *surface, struct node *nodes,
                            float (*importance)(vec3s p))
{
    for (uint32_t f = 0; f < surface->face_count; f++) {
        const uint32_t *face = surface->faces[f];
        vec3s a = surface->points[face[0]];
        vec3s normal = face_normal(a, surface->points[face[1]], surface->points[face[2]]);
        float weight = glms_vec3_norm(normal) * importance(a);
        normal = glms_vec3_normalize(glms_vec3_scale(normal, 1e6f));
        double plane[] = {normal.x, normal.y, normal.z, -glms_vec3_dot(normal, a)};
        for (int corner = 0; corner < 3; corner++) {
            struct node *node = &nodes[face[corner]];
            node->weight += weight;
            for (int i = 0, k = 0; i < 4; i++)
                for (int j = i; j < 4; j++)
                    node->quadric[k++] += plane[i] * plane[j] * weight * (i == j ? 1 : 2);
        }
    }
}

static void fans_gather(const struct surface *surface, struct node *nodes)
{
    for (uint32_t i = 0; i < surface->point_count; i++) {
        nodes[i].successor = i;
        nodes[i].valence = 0;
        nodes[i].locked = false;
    }
    for (uint32_t f = 0; f < surface->face_count; f++) {
        for (int corner = 0; corner < 3; corner++) {
            struct node *node = &nodes[surface->faces[f][corner]];
            if (node->valence == MAX_VALENCE) {
                node->locked = true;
                continue;
            }
            node->fan[node->valence][0] = surface->faces[f][(corner + 1) % 3];
            node->fan[node->valence++][1] = surface->faces[f][(corner + 2) % 3];
        }
    }
}

static float collapse_cost(const struct node *node, vec3s from, vec3s to)
{
    const double *q = node->quadric;
    double x = to.x, y = to.y, z = to.z;
    double error = x * (q[0] * x + q[1] * y + q[2] * z + q[3]) + y * (q[4] * y + q[5] * z + q[6]) +
                   z * (q[7] * z + q[8]) + q[9];
    // A flat surface has no quadric error. A small cost for the edge's length keeps its triangles
    // well shaped and its paint sharp.
    return (float)error + 0.001f * node->weight * glms_vec3_distance2(from, to);
}

// The surface must stay a manifold, and no face may turn far or become a sliver.
static bool collapse_is_safe(const vec3s *points, const struct node *nodes, uint32_t from,
                             uint32_t to)
{
    const struct node *source = &nodes[from], *target = &nodes[to];
    if (source->valence + target->valence - 4 > MAX_VALENCE - 3)
        return false;
    int shared = 0;
    for (uint32_t i = 0; i < source->valence; i++) {
        uint32_t a = source->fan[i][0], b = source->fan[i][1];
        for (uint32_t j = 0; j < target->valence; j++)
            shared += a == target->fan[j][0];
        if (a == to || b == to)
            continue;
        vec3s before = face_normal(points[from], points[a], points[b]);
        vec3s after = face_normal(points[to], points[a], points[b]);
        float spread =
            glms_vec3_distance2(points[to], points[a]) + glms_vec3_distance2(points[to], points[b]);
        float area = glms_vec3_norm(after);
        if (glms_vec3_dot(before, after) <= 0.8f * area * glms_vec3_norm(before) ||
            area < 0.06f * spread)
            return false;
    }
    return shared == 2;
}

static bool node_collapse(const vec3s *points, struct node *nodes, uint32_t from, float limit)
{
    struct node *node = &nodes[from];
    if (node->locked || node->cheapest > limit)
        return false;
    uint32_t best = from;
    node->cheapest = INFINITY;
    for (uint32_t i = 0; i < node->valence; i++) {
        uint32_t to = node->fan[i][0];
        float cost = collapse_cost(node, points[from], points[to]);
        node->cheapest = glm_min(node->cheapest, cost);
        if (cost < limit && !nodes[to].locked && collapse_is_safe(points, nodes, from, to)) {
            limit = cost;
            best = to;
        }
    }
    if (best == from)
        return false;
    node->successor = best;
    nodes[best].weight += node->weight;
    for (int k = 0; k < 10; k++)
        nodes[best].quadric[k] += node->quadric[k];
    for (uint32_t i = 0; i < node->valence; i++)
        nodes[node->fan[i][0]].locked = true;
    return true;
}

// Drops the points that were collapsed, and the faces that vanished with them.
static void surface_compact(struct surface *surface, struct node *nodes, uint32_t *renumbered)
{
    uint32_t point_count = 0, face_count = 0;
    for (uint32_t i = 0; i < surface->point_count; i++)
        if (nodes[i].successor == i)
            renumbered[i] = point_count++;
    for (uint32_t i = 0; i < surface->point_count; i++)
        renumbered[i] = renumbered[nodes[i].successor];
    for (uint32_t i = 0; i < surface->point_count; i++) {
        if (nodes[i].successor == i) {
            surface->points[renumbered[i]] = surface->points[i];
            memmove(&nodes[renumbered[i]], &nodes[i], offsetof(struct node, successor));
        }
    }
    for (uint32_t f = 0; f < surface->face_count; f++) {
        uint32_t face[3];
        for (int corner = 0; corner < 3; corner++)
            face[corner] = renumbered[surface->faces[f][corner]];
        if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0])
            memcpy(surface->faces[face_count++], face, sizeof face);
    }
    surface->point_count = point_count;
    surface->face_count = face_count;
}

bool surface_simplify(struct surface *surface, uint32_t face_count, float (*importance)(vec3s p))
{
    struct node *nodes = calloc(surface->point_count, sizeof *nodes);
    uint32_t *renumbered = calloc(surface->point_count, sizeof *renumbered);
    bool ok = nodes && renumbered;
    if (ok)
        quadrics_gather(surface, nodes, importance);
    float limit = 1e-12f;
    for (int pass = 0; ok && pass < MAX_PASSES && surface->face_count > face_count; pass++) {
        fans_gather(surface, nodes);
        uint32_t collapses = 0;
        for (uint32_t i = 0; i < surface->point_count; i++)
            collapses += node_collapse(surface->points, nodes, i, limit);
        if (collapses < surface->point_count / 10)
            limit *= 1.6f;
        surface_compact(surface, nodes, renumbered);
    }
    free(nodes);
    free(renumbered);
    return ok;
}
