#include "pipeline/authoring/bvh.h"

#include "pipeline/base/bounds.h"
#include "pipeline/base/vector.h"

#include <stdlib.h>
#include <string.h>

// Below SPATIAL_DEPTH a node is cut into equal halves, so no tree is deeper than MAX_DEPTH.
enum { LEAF_TRIANGLES = 6, SPATIAL_DEPTH = 30, MAX_DEPTH = 64 };

struct bvh_node {
    struct bounds box;
    uint32_t first; // a leaf's first triangle, or the first of two children
    uint32_t count; // a leaf's triangles, or 0
};

// Three times the centroid, which sorts the same.
static float corner_sum(const struct bvh_triangle *triangle, int axis)
{
    return triangle->corners[0][axis] + triangle->corners[1][axis] + triangle->corners[2][axis];
}

// Cuts the centroids' box across its longest side, and returns how many come first.
static uint32_t triangles_partition(struct bvh_triangle *triangles, uint32_t count)
{
    struct bounds sums = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < count; i++)
        bounds_add(&sums, (float[]){corner_sum(&triangles[i], 0), corner_sum(&triangles[i], 1),
                                    corner_sum(&triangles[i], 2)});
    int axis = bounds_longest_axis(&sums);
    float middle = sums.min[axis] / 2 + sums.max[axis] / 2;
    uint32_t low = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (corner_sum(&triangles[i], axis) < middle) {
            struct bvh_triangle moved = triangles[i];
            triangles[i] = triangles[low];
            triangles[low++] = moved;
        }
    }
    return low && low < count ? low : count / 2;
}

static void nodes_split(struct bvh *tree)
{
    uint32_t level_end = 1;
    for (uint32_t i = 0, depth = 0; i < tree->node_count; i++) {
        if (i == level_end) {
            level_end = tree->node_count;
            depth++;
        }
        struct bvh_node *node = &tree->nodes[i];
        if (node->count <= LEAF_TRIANGLES)
            continue;
        uint32_t low = depth < SPATIAL_DEPTH
                           ? triangles_partition(tree->triangles + node->first, node->count)
                           : node->count / 2;
        struct bvh_node *children = &tree->nodes[tree->node_count];
        children[0] = (struct bvh_node){.first = node->first, .count = low};
        children[1] = (struct bvh_node){.first = node->first + low, .count = node->count - low};
        *node = (struct bvh_node){.first = tree->node_count};
        tree->node_count += 2;
    }
}

// Children stand after their parents, so one pass from the end sets every box.
static void nodes_enclose(struct bvh *tree)
{
    for (uint32_t i = tree->node_count; i--;) {
        struct bvh_node *node = &tree->nodes[i];
        struct bounds box = BOUNDS_EMPTY;
        for (uint32_t k = 0; k < node->count; k++)
            for (int corner = 0; corner < 3; corner++)
                bounds_add(&box, tree->triangles[node->first + k].corners[corner]);
        for (uint32_t k = 0; !node->count && k < 2; k++) {
            bounds_add(&box, tree->nodes[node->first + k].box.min);
            bounds_add(&box, tree->nodes[node->first + k].box.max);
        }
        node->box = box;
    }
}

bool bvh_build(struct bvh *tree, struct bvh_triangle *triangles, uint32_t count)
{
    *tree = (struct bvh){.triangles = triangles, .triangle_count = count};
    if (!count)
        return true;
    tree->nodes = malloc(2 * (size_t)count * sizeof *tree->nodes);
    if (!tree->nodes)
        return false;
    tree->nodes[tree->node_count++] = (struct bvh_node){.count = count};
    nodes_split(tree);
    nodes_enclose(tree);
    // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): there is always the root
    struct bvh_node *trimmed = realloc(tree->nodes, tree->node_count * sizeof *tree->nodes);
    tree->nodes = trimmed ? trimmed : tree->nodes;
    return true;
}

bool bvh_from_mesh(struct bvh *tree, const struct triangles *mesh)
{
    uint32_t count = mesh->index_count / 3;
    struct bvh_triangle *triangles = calloc(count + 1, sizeof *triangles);
    *tree = (struct bvh){0};
    if (!triangles)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        triangles[i].id = i;
        for (uint32_t corner = 0; corner < 3; corner++)
            memcpy(triangles[i].corners[corner],
                   mesh->vertices[mesh->indices[3 * i + corner]].position, sizeof(float[3]));
    }
    return bvh_build(tree, triangles, count);
}

void bvh_clear(struct bvh *tree)
{
    free(tree->triangles);
    free(tree->nodes);
    *tree = (struct bvh){0};
}

size_t bvh_bytes(const struct bvh *tree)
{
    return tree->triangle_count * sizeof *tree->triangles + tree->node_count * sizeof *tree->nodes;
}

// A ray, or with no direction a search for the closest point.
struct query {
    vec3s origin, direction, inverse;
    bool is_ray;
    float reach; // along the ray, or the squared distance
    vec3s point;
    const struct bvh_triangle *triangle;
};

// The least that anything in the box can cost, in the measure of `reach`.
static inline float box_cost(const struct query *query, const struct bounds *box)
{
    float near = 0, far = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        float low = box->min[axis] - query->origin.raw[axis];
        float high = box->max[axis] - query->origin.raw[axis];
        if (query->is_ray) {
            low *= query->inverse.raw[axis];
            high *= query->inverse.raw[axis];
            near = glm_max(near, glm_min(low, high));
            far = glm_min(far, glm_max(low, high));
        } else {
            near += glm_pow2(glm_max(glm_max(low, -high), 0));
        }
    }
    return near <= far * 1.00001f ? near : INFINITY;
}

// Moeller and Trumbore's test, a little generous so that no ray slips between two triangles.
static void triangle_intersect(struct query *query, const struct bvh_triangle *triangle)
{
    vec3s a = vector_of(triangle->corners[0]), from_a = glms_vec3_sub(query->origin, a);
    vec3s ab = glms_vec3_sub(vector_of(triangle->corners[1]), a);
    vec3s ac = glms_vec3_sub(vector_of(triangle->corners[2]), a);
    vec3s p = glms_vec3_cross(query->direction, ac), q = glms_vec3_cross(from_a, ab);
    float determinant = glms_vec3_dot(ab, p);
    if (determinant == 0)
        return;
    float u = glms_vec3_dot(from_a, p) / determinant;
    float v = glms_vec3_dot(query->direction, q) / determinant;
    float distance = glms_vec3_dot(ac, q) / determinant;
    if (u >= -1e-4f && v >= -1e-4f && u + v <= 1.0001f && distance >= 0 &&
        distance < query->reach) {
        query->reach = distance;
        query->triangle = triangle;
    }
}

static void point_offer(struct query *query, const struct bvh_triangle *triangle, vec3s point)
{
    float squared = glms_vec3_distance2(point, query->origin);
    if (squared < query->reach) {
        query->reach = squared;
        query->point = point;
        query->triangle = triangle;
    }
}

// The closest point lies on an edge that the origin is beyond, or else within the triangle.
static void triangle_approach(struct query *query, const struct bvh_triangle *triangle)
{
    const vec3s corners[] = {vector_of(triangle->corners[0]), vector_of(triangle->corners[1]),
                             vector_of(triangle->corners[2])};
    vec3s normal = glms_vec3_cross(glms_vec3_sub(corners[1], corners[0]),
                                   glms_vec3_sub(corners[2], corners[0]));
    float area = glms_vec3_norm2(normal);
    float height = glms_vec3_dot(glms_vec3_sub(query->origin, corners[0]), normal);
    if (height * height > query->reach * area)
        return;
    bool is_within = true;
    for (int i = 0; i < 3; i++) {
        vec3s edge = glms_vec3_sub(corners[(i + 1) % 3], corners[i]);
        vec3s offset = glms_vec3_sub(query->origin, corners[i]);
        if (area > 0 && glms_vec3_dot(glms_vec3_cross(edge, offset), normal) >= 0)
            continue;
        is_within = false;
        float length = glms_vec3_norm2(edge);
        float along = length > 0 ? clampf(glms_vec3_dot(offset, edge) / length, 0, 1) : 0;
        point_offer(query, triangle, glms_vec3_add(corners[i], glms_vec3_scale(edge, along)));
    }
    if (is_within)
        point_offer(query, triangle,
                    glms_vec3_sub(query->origin, glms_vec3_scale(normal, height / area)));
}

static bool query_run(const struct bvh *tree, struct query *query, struct bvh_hit *hit)
{
    struct visit {
        uint32_t node;
        float cost;
    } stack[MAX_DEPTH + 1] = {{0, 0}};
    for (uint32_t size = tree->node_count > 0; size;) {
        struct visit visit = stack[--size];
        const struct bvh_node *node = &tree->nodes[visit.node];
        if (visit.cost >= query->reach)
            continue;
        for (uint32_t i = 0; i < node->count; i++)
            (query->is_ray ? triangle_intersect
                           : triangle_approach)(query, &tree->triangles[node->first + i]);
        if (node->count)
            continue;
        const float costs[] = {box_cost(query, &tree->nodes[node->first].box),
                               box_cost(query, &tree->nodes[node->first + 1].box)};
        uint32_t nearer = costs[1] < costs[0];
        stack[size++] = (struct visit){node->first + 1 - nearer, costs[1 - nearer]};
        stack[size++] = (struct visit){node->first + nearer, costs[nearer]};
    }
    if (!query->triangle)
        return false;
    const float(*corners)[3] = query->triangle->corners;
    vec3s normal = glms_vec3_normalize(glms_vec3_cross(
        glms_vec3_normalize(glms_vec3_sub(vector_of(corners[1]), vector_of(corners[0]))),
        glms_vec3_normalize(glms_vec3_sub(vector_of(corners[2]), vector_of(corners[0])))));
    vec3s point = query->is_ray ? glms_vec3_add(query->origin,
                                                glms_vec3_scale(query->direction, query->reach))
                                : query->point;
    *hit = (struct bvh_hit){
        .point = {point.x, point.y, point.z},
        .normal = {normal.x, normal.y, normal.z},
        .distance = query->is_ray ? query->reach : sqrtf(query->reach),
        .id = query->triangle->id,
    };
    return true;
}

bool bvh_closest(const struct bvh *tree, const float point[3], float reach, struct bvh_hit *hit)
{
    return query_run(tree, &(struct query){.origin = vector_of(point), .reach = reach * reach},
                     hit);
}

bool bvh_ray(const struct bvh *tree, const float origin[3], const float direction[3], float reach,
             struct bvh_hit *hit)
{
    struct query query = {
        .origin = vector_of(origin),
        .direction = vector_of(direction),
        .is_ray = true,
        .reach = reach,
    };
    for (int axis = 0; axis < 3; axis++)
        query.inverse.raw[axis] = fabsf(direction[axis]) > 1e-20f ? 1 / direction[axis] : 1e20f;
    return query_run(tree, &query, hit);
}
