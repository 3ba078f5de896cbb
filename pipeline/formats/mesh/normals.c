#include "pipeline/formats/mesh/model.h"

#include <cglm/cglm.h>
#include <stdlib.h>

static int position_compare(const void *a, const void *b, void *vertices)
{
    const float *p = ((const struct mesh_vertex *)vertices)[*(const uint32_t *)a].position;
    const float *q = ((const struct mesh_vertex *)vertices)[*(const uint32_t *)b].position;
    int axis = p[0] != q[0] ? 0 : p[1] != q[1] ? 1 : 2;
    return (p[axis] > q[axis]) - (p[axis] < q[axis]);
}

// Numbers the distinct positions, so that seams in texture coordinates do not show in shading.
static void places_find(struct triangles *mesh, uint32_t *order, uint32_t *places)
{
    for (uint32_t i = 0; i < mesh->vertex_count; i++)
        order[i] = i;
    qsort_r(order, mesh->vertex_count, sizeof *order, position_compare, mesh->vertices);
    for (uint32_t i = 0, place = 0; i < mesh->vertex_count; i++) {
        place += i && position_compare(&order[i - 1], &order[i], mesh->vertices);
        places[order[i]] = place;
    }
}

// Each face counts by its angle at the vertex, so that it does not matter how faces were split.
static void faces_sum(struct triangles *mesh, const uint32_t *places, vec3 *sums)
{
    for (size_t i = 0; i < mesh->index_count; i++) {
        const uint32_t *triangle = mesh->indices + i / 3 * 3;
        vec3 sides[2];
        for (size_t side = 0; side < 2; side++) {
            glm_vec3_sub(mesh->vertices[triangle[(i + 1 + side) % 3]].position,
                         mesh->vertices[mesh->indices[i]].position, sides[side]);
            direction_normalize(sides[side]);
        }
        vec3 normal;
        glm_vec3_cross(sides[0], sides[1], normal);
        float angle = atan2f(glm_vec3_norm(normal), glm_vec3_dot(sides[0], sides[1]));
        direction_normalize(normal);
        glm_vec3_muladds(normal, angle, sums[places[mesh->indices[i]]]);
    }
}

bool normals_complete(struct triangles *mesh)
{
    size_t missing = 0;
    for (uint32_t i = 0; i < mesh->vertex_count; i++)
        missing += !direction_normalize(mesh->vertices[i].normal);
    if (!missing)
        return true;
    uint32_t *places = calloc(mesh->vertex_count, 2 * sizeof *places);
    vec3 *sums = calloc(mesh->vertex_count, sizeof *sums);
    bool ok = places && sums;
    if (ok) {
        places_find(mesh, places + mesh->vertex_count, places);
        faces_sum(mesh, places, sums);
    }
    for (uint32_t i = 0; ok && i < mesh->vertex_count; i++) {
        float *normal = mesh->vertices[i].normal;
        if (glm_vec3_norm2(normal) > 0)
            continue;
        glm_vec3_copy(sums[places[i]], normal);
        if (!direction_normalize(normal))
            normal[1] = 1;
    }
    free(places);
    free(sums);
    return ok;
}
