#include "pipeline/formats/polygons.h"

#include "pipeline/formats/mesh/model.h"
#include "pipeline/formats/mesh/triangulate.h"

#include <stdlib.h>
#include <string.h>

void polygons_clear(struct polygons *polygons)
{
    wireframe_clear(&polygons->vertices);
    bytes_clear(&polygons->normals);
    bytes_clear(&polygons->uvs);
    bytes_clear(&polygons->corners);
    bytes_clear(&polygons->sizes);
    bytes_clear(&polygons->face_parts);
}

static const float *point_at(const struct polygons *polygons, const struct corner *corner)
{
    return (const float *)polygons->vertices.points.data + 3 * (size_t)corner->point;
}

// The usable faces of one part.
struct face_list {
    struct bytes faces; // struct face each
    uint32_t corners, triangles;
};

struct face {
    size_t first_corner;
    uint32_t size;
};

static bool face_is_usable(const struct polygons *polygons, struct face face)
{
    const struct corner *corners = (const struct corner *)polygons->corners.data;
    for (size_t i = 0; i < face.size; i++)
        if (!point_in_range(point_at(polygons, &corners[face.first_corner + i])))
            return false;
    return face.size >= 3;
}

static bool faces_sort(struct reading *reading, const struct polygons *polygons,
                       struct face_list *lists)
{
    const uint32_t *sizes = (const uint32_t *)polygons->sizes.data;
    const uint32_t *parts = (const uint32_t *)polygons->face_parts.data;
    size_t useless = 0;
    uint64_t triangles = 0;
    for (size_t i = 0, first = 0; i < polygons->sizes.size / sizeof *sizes; first += sizes[i++]) {
        struct face face = {first, sizes[i]};
        if (!face_is_usable(polygons, face)) {
            useless++;
            continue;
        }
        struct face_list *list = &lists[parts ? parts[i] : 0];
        triangles += face.size - 2;
        if (!reading_limit(reading, face.size, POLYGON_MAX_CORNERS, "corners in one face") ||
            !reading_limit(reading, triangles, reading->limits.triangles, "triangles") ||
            !reading_append(reading, &list->faces, &face, sizeof face))
            return false;
        list->corners += face.size;
        list->triangles += face.size - 2;
    }
    if (!triangles)
        return fail(reading->failure, FAILURE_DAMAGED,
                    "no face of this %s file has three corners that are numbers in range",
                    reading->title);
    if (useless)
        reading_warn(reading,
                     "faces with under three corners, or one out of range, were left out: %zu",
                     useless);
    return true;
}

static void vertex_fill(const struct polygons *polygons, const struct corner *corner, bool wants_uv,
                        struct mesh_vertex *vertex)
{
    memcpy(vertex->position, point_at(polygons, corner), sizeof vertex->position);
    if (corner->normal != NO_NORMAL)
        memcpy(vertex->normal, polygons->normals.data + corner->normal * sizeof vertex->normal,
               sizeof vertex->normal);
    if (corner->uv && wants_uv)
        memcpy(vertex->uv, polygons->uvs.data + (corner->uv - 1) * sizeof vertex->uv,
               sizeof vertex->uv);
    if (polygons->vertices.colors.size)
        memcpy(vertex->color, polygons->vertices.colors.data + 3 * (size_t)corner->point, 3);
}

static bool part_add(struct model *model, const struct polygons *polygons,
                     const struct face_list *list, const struct mesh_part *part)
{
    struct primitive primitive = {
        .part = *part,
        .indices = calloc(list->triangles, sizeof(uint32_t[3])),
        .has_colors = polygons->vertices.colors.size > 0,
    };
    bool wants_uv = part->texture >= 0;
    for (int map = 0; map < MAP_COUNT; map++)
        wants_uv |= part->material.maps[map] != 0;
    bool ok = (primitive.indices || fail_no_memory(model->reading->failure)) &&
              primitive_allocate(model, &primitive, list->corners);
    const struct corner *corners = (const struct corner *)polygons->corners.data;
    const struct face *faces = (const struct face *)list->faces.data;
    for (uint32_t i = 0, first = 0; ok && i < COUNT_OF(list->faces, *faces); i++) {
        for (uint32_t k = 0; k < faces[i].size; k++)
            vertex_fill(polygons, &corners[faces[i].first_corner + k], wants_uv,
                        &primitive.vertices[first + k]);
        ok =
            model_spend(model, polygon_triangulate(primitive.vertices + first, faces[i].size, first,
                                                   primitive.indices + primitive.index_count));
        primitive.index_count += 3 * (faces[i].size - 2);
        first += faces[i].size;
    }
    ok = ok && primitive_weld(model, &primitive) && model_add_primitive(model, &primitive);
    primitive_clear(&primitive);
    return ok;
}

bool polygons_add(struct model *model, const struct polygons *polygons,
                  const struct mesh_part *parts, uint32_t part_count)
{
    struct face_list *lists = calloc(part_count, sizeof *lists);
    if (!lists)
        return fail_no_memory(model->reading->failure);
    bool ok = faces_sort(model->reading, polygons, lists);
    for (uint32_t i = 0; i < part_count; i++) {
        ok = ok && (!lists[i].triangles || part_add(model, polygons, &lists[i], &parts[i]));
        bytes_clear(&lists[i].faces);
    }
    free(lists);
    return ok;
}

bool polygons_import(struct reading *reading, struct polygons *polygons)
{
    struct model model;
    bool ok = model_start(&model, reading, NULL) && polygons_add(&model, polygons, &PLAIN_PART, 1);
    // The reader has applied `hide` and `show`, and has warned of the names that matched nothing.
    model.filter.hide = model.filter.show = "";
    polygons_clear(polygons);
    return model_finish(&model, ok);
}
