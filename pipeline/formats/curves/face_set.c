#include "pipeline/formats/curves/face_set.h"

#include "pipeline/formats/polygons.h"

#include <stdio.h>
#include <stdlib.h>

#define HIDDEN UINT32_MAX

// The walk through one set.
struct walk {
    struct collector *collector;
    const struct scene_node *node;
    struct face_set *set;
    struct polygons polygons;
    struct bytes parts;   // a struct mesh_part for each subset that is kept
    uint32_t *face_parts; // for each face, its part or HIDDEN
};

static bool set_check(struct walk *walk)
{
    struct face_set *set = walk->set;
    uint64_t corners = 0;
    if (!numbers_are_below(&set->counts, INT32_MAX, &corners) || corners > set->indices.count)
        return collector_fail(walk->collector, walk->node,
                              "its faces' sizes do not add up to its %zu corners",
                              set->indices.count);
    if (!numbers_are_below(&set->indices, set->points.count / 3, NULL))
        return collector_fail(walk->collector, walk->node, "a corner is not one of its %zu points",
                              set->points.count / 3);
    if (corners < set->indices.count)
        collector_warn(walk->collector, walk->node, "it has corners after those of its last face");
    const uint64_t counts[SCOPE_COUNT] = {[SCOPE_CONSTANT] = 1,
                                          [SCOPE_UNIFORM] = set->counts.count,
                                          [SCOPE_VERTEX] = set->points.count / 3,
                                          [SCOPE_VARYING] = set->indices.count};
    collector_fit(walk->collector, walk->node, &set->normals, 3, counts, "the normals");
    collector_fit(walk->collector, walk->node, &set->uvs, 2, counts, "the texture coordinates");
    collector_fit(walk->collector, walk->node, &set->colors, 3 + set->colors_have_alpha, counts,
                  "the colours");
    collector_remove_grey(walk->collector, &set->colors);
    return reading_limit(walk->collector->reading, corners,
                         3 * (uint64_t)walk->collector->reading->limits.triangles,
                         "corners of faces");
}

// Sets `index` to HIDDEN if `hide` and `show` leave the subset out.
static bool part_add(struct walk *walk, const struct face_subset *subset, uint32_t *index)
{
    struct model *model = &walk->collector->model;
    struct part_names names = {0};
    char both[NAME_MAX_BYTES];
    snprintf(both, sizeof both, "%.*s/%.*s", NAME_ARGUMENTS(walk->node->name),
             NAME_ARGUMENTS(subset->name));
    bool ok =
        collector_charge(walk->collector, (uint64_t)COLLECTOR_NAME_WORK * walk->node->depth) &&
        (!subset->name.size || (part_names_add(model, &names, span_of(both)) &&
                                part_names_add(model, &names, subset->name)));
    for (const struct scene_node *node = walk->node; ok && node; node = node->parent)
        ok = part_names_add(model, &names, node->name);
    ok = ok && part_names_add(model, &names, subset->material_name);
    bool kept = part_filter_keeps(&model->filter, names.marks);
    struct mesh_part part = subset->part;
    *index = kept ? COUNT_OF(walk->parts, part) : HIDDEN;
    walk->collector->hidden += !kept;
    // A display colour stands in for the material in viewports.
    if (subset->has_material)
        walk->set->colors.scope = SCOPE_NONE;
    ok = ok && (!kept || (part_names_finish(model, &names, &part) &&
                          reading_append(model->reading, &walk->parts, &part, sizeof part)));
    bytes_clear(&names.list);
    return ok;
}

static bool parts_add(struct walk *walk)
{
    const struct face_set *set = walk->set;
    const struct face_subset *subsets = (const struct face_subset *)set->subsets.data;
    for (uint32_t i = 0; i < COUNT_OF(set->subsets, *subsets); i++) {
        const struct numbers *faces = &subsets[i].faces;
        uint32_t part = HIDDEN;
        if (!collector_charge(walk->collector, faces->count) || !part_add(walk, &subsets[i], &part))
            return false;
        if (!numbers_are_below(faces, set->counts.count, NULL))
            return collector_fail(walk->collector, walk->node,
                                  "\"%.*s\" has a face that is not there",
                                  NAME_ARGUMENTS(subsets[i].name));
        for (size_t k = 0; k < (i ? faces->count : set->counts.count); k++)
            walk->face_parts[i ? (size_t)number_at(faces, k) : k] = part;
    }
    return true;
}

// Each corner has values of its own, whatever their scopes. Those that are alike are welded later.
static bool corner_add(struct walk *walk, size_t face, size_t index)
{
    const struct face_set *set = walk->set;
    struct reading *reading = walk->collector->reading;
    struct polygons *polygons = &walk->polygons;
    size_t vertex = (size_t)number_at(&set->indices, index);
    const size_t elements[SCOPE_COUNT] = {
        [SCOPE_VERTEX] = vertex, [SCOPE_UNIFORM] = face, [SCOPE_VARYING] = index};
    double position[3], normal[3] = {0}, color[4] = {0}, uv[2] = {0};
    for (size_t c = 0; c < 3; c++)
        position[c] = number_at(&set->points, 3 * vertex + c);
    primvar_get(&set->normals, elements, normal);
    primvar_get(&set->colors, elements, color);
    primvar_get(&set->uvs, elements, uv);
    float point[3], turned[3], flipped[2] = {(float)uv[0], (float)(1 - uv[1])};
    uint8_t encoded[3];
    transform_point(&walk->node->world, position, point);
    transform_normal(&walk->node->world, normal, turned);
    color_encode(color, encoded);
    uint32_t own = COUNT_OF(polygons->corners, struct corner);
    bool has_uv = set->uvs.scope && isfinite(flipped[0]) && isfinite(flipped[1]);
    struct corner corner = {own, set->normals.scope ? own : NO_NORMAL, has_uv ? own + 1 : 0};
    return reading_append(reading, &polygons->corners, &corner, sizeof corner) &&
           reading_append(reading, &polygons->vertices.points, point, sizeof point) &&
           reading_append(reading, &polygons->normals, turned,
                          set->normals.scope ? sizeof turned : 0) &&
           reading_append(reading, &polygons->uvs, flipped, set->uvs.scope ? sizeof flipped : 0) &&
           reading_append(reading, &polygons->vertices.colors, encoded,
                          set->colors.scope ? sizeof encoded : 0);
}

static bool faces_add(struct walk *walk)
{
    const struct face_set *set = walk->set;
    struct reading *reading = walk->collector->reading;
    struct polygons *polygons = &walk->polygons;
    bool reverses = set->clockwise != (transform_determinant(&walk->node->world) < 0);
    for (size_t face = 0, first = 0; face < set->counts.count; face++) {
        uint32_t size = (uint32_t)number_at(&set->counts, face);
        bool kept = size >= 3 && walk->face_parts[face] != HIDDEN;
        for (size_t i = 0; kept && i < size; i++)
            if (!corner_add(walk, face, first + (reverses ? size - 1 - i : i)))
                return false;
        if (kept && !(reading_append(reading, &polygons->sizes, &size, sizeof size) &&
                      reading_append(reading, &polygons->face_parts, &walk->face_parts[face],
                                     sizeof(uint32_t))))
            return false;
        first += size;
    }
    return !polygons->sizes.size || polygons_add(&walk->collector->model, polygons,
                                                 (const struct mesh_part *)walk->parts.data,
                                                 COUNT_OF(walk->parts, struct mesh_part));
}

bool collector_add_faces(struct collector *collector, const struct scene_node *node,
                         struct face_set *set)
{
    struct walk walk = {.collector = collector, .node = node, .set = set};
    uint64_t work = set->counts.count + set->indices.count + set->normals.indices.count +
                    set->uvs.indices.count + set->colors.indices.count;
    if (!collector_charge(collector, work) || !set_check(&walk))
        return false;
    walk.face_parts = calloc(set->counts.count + 1, sizeof *walk.face_parts);
    bool ok = walk.face_parts ? parts_add(&walk) && faces_add(&walk)
                              : fail_no_memory(collector->reading->failure);
    free(walk.face_parts);
    bytes_clear(&walk.parts);
    polygons_clear(&walk.polygons);
    return ok;
}
