#include "pipeline/assets/mesh.h"

#include "pipeline/base/bounds.h"

#include <stdlib.h>

void mesh_clear(struct mesh *mesh)
{
    free(mesh->shape.sky.texels);
    free(mesh->shape.outline);
    free(mesh->visibility);
    *mesh = (struct mesh){0};
}

static bool materials_check(const struct triangles *source, struct failure *failure)
{
    for (uint32_t i = 0; i < source->part_count; i++) {
        const struct mesh_part *part = &source->parts[i];
        if ((uint64_t)part->first_index + part->index_count > source->index_count ||
            part->first_index % 3 || part->index_count % 3 ||
            part->texture >= (int64_t)source->texture_count)
            return fail(failure, FAILURE_DAMAGED,
                        "part %u names triangles or a texture that the mesh lacks", i);
    }
    for (uint32_t i = 0; i < source->texture_count; i++) {
        const struct mesh_texture *texture = &source->textures[i];
        if (!texture->width || texture->width > TEXTURE_MAX_SIDE || !texture->height ||
            texture->height > TEXTURE_MAX_SIDE)
            return fail(failure, FAILURE_DAMAGED, "texture %u is %u x %u, and a side is 1 to %d", i,
                        texture->width, texture->height, TEXTURE_MAX_SIDE);
    }
    return true;
}

static bool geometry_check(const struct triangles *source, struct bounds *box,
                           struct failure *failure)
{
    if (!source->index_count || source->index_count % 3 || !source->part_count)
        return fail(failure, FAILURE_DAMAGED, "the mesh has no whole triangles");
    for (uint32_t i = 0; i < source->vertex_count; i++)
        if (!point_is_sane(source->vertices[i].position) ||
            !point_is_sane(source->vertices[i].normal))
            return fail(failure, FAILURE_DAMAGED, "vertex %u is not finite", i);
    for (uint32_t i = 0; i < source->index_count; i++) {
        if (source->indices[i] >= source->vertex_count)
            return fail(failure, FAILURE_DAMAGED, "triangle %u names vertex %u, and there are %u",
                        i / 3, source->indices[i], source->vertex_count);
        bounds_add(box, source->vertices[source->indices[i]].position);
    }
    return bounds_diagonal(box) > 1e-15f ||
           fail(failure, FAILURE_DAMAGED, "the mesh has no size: all its vertices coincide");
}

// Only for the light that bounces off the mesh, so a gamma of 2 is close enough to sRGB.
static void color_add(struct mesh *mesh, const struct triangles *source, uint32_t index,
                      float weight)
{
    const struct mesh_vertex *vertex = &source->vertices[source->indices[index]];
    const struct mesh_part *part = source->parts;
    while (part + 1 < source->parts + source->part_count &&
           index - part->first_index >= part->index_count)
        part++;
    const uint8_t *texel = (const uint8_t[]){255, 255, 255};
    if (part->texture >= 0) {
        const struct mesh_texture *texture = &source->textures[part->texture];
        float u = clampf(vertex->uv[0] - floorf(vertex->uv[0]), 0, 0.9999f);
        float v = clampf(vertex->uv[1] - floorf(vertex->uv[1]), 0, 0.9999f);
        texel = texture->rgba + 4 * ((size_t)(v * (float)texture->height) * texture->width +
                                     (size_t)(u * (float)texture->width));
    }
    for (int channel = 0; channel < 3; channel++) {
        float encoded = (float)(vertex->color[channel] * texel[channel]) / (255 * 255);
        mesh->mean_color[channel] +=
            weight * encoded * encoded * clampf(part->base_color[channel], 0, 1);
    }
}

bool mesh_from_triangles(struct mesh *mesh, const struct triangles *source, struct failure *failure)
{
    struct bounds box = BOUNDS_EMPTY;
    if (!geometry_check(source, &box, failure) || !materials_check(source, failure))
        return false;
    struct shape *shape = &mesh->shape;
    bounds_center(&box, shape->origin);
    shape->unit = bounds_diagonal(&box) / 2;
    shape_point(shape, box.min, shape->box.min);
    shape_point(shape, box.max, shape->box.max);

    uint32_t count =
        source->index_count < OUTLINE_MAX_POINTS ? source->index_count : OUTLINE_MAX_POINTS;
    shape->outline = calloc(count, sizeof *shape->outline);
    if (!shape->outline || !mesh_bake(mesh, source))
        return fail_no_memory(failure);
    shape->outline_count = count;
    for (uint64_t i = 0; i < count; i++) {
        uint32_t index = (uint32_t)(i * source->index_count / count);
        shape_point(shape, source->vertices[source->indices[index]].position, shape->outline[i]);
        color_add(mesh, source, index, 1 / (float)count);
    }
    return true;
}
