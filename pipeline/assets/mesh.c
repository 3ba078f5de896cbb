#include "pipeline/assets/mesh.h"

#include "pipeline/api/source_check.h"
#include "pipeline/base/bounds.h"

#include <cglm/cglm.h>
#include <stdlib.h>
#include <string.h>

void mesh_clear(struct mesh *mesh)
{
    free(mesh->space.sky.texels);
    free(mesh->space.outline);
    free(mesh->visibility);
    free(mesh->casts_shadow);
    free(mesh->own_vertices);
    free(mesh->own_parts);
    *mesh = (struct mesh){0};
}

// Only for the light that bounces off the mesh, so a gamma of 2 is close enough to sRGB.
static void color_add(struct mesh *mesh, const struct mesh_part *part,
                      const struct mesh_vertex *vertex, float weight)
{
    const struct triangles *source = &mesh->source;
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

// Takes evenly spaced corners of the triangles that show, for the outline and the mean colour.
static bool corners_sample(struct mesh *mesh, uint64_t shown)
{
    const struct triangles *source = &mesh->source;
    struct local_space *space = &mesh->space;
    uint32_t count = shown < OUTLINE_MAX_POINTS ? (uint32_t)shown : OUTLINE_MAX_POINTS;
    space->outline = calloc(OUTLINE_MAX_POINTS, sizeof *space->outline);
    if (!space->outline)
        return false;
    space->outline_count = count;
    const struct mesh_part *part = source->parts;
    for (uint64_t i = 0, passed = 0; i < count; i++) {
        uint64_t corner = i * shown / count;
        while (corner - passed >= part->index_count)
            passed += part++->index_count;
        const struct mesh_vertex *vertex =
            &source->vertices[source->indices[part->first_index + corner - passed]];
        local_point(space, vertex->position, space->outline[i]);
        color_add(mesh, part, vertex, 1 / (float)count);
    }
    file_mapping_rest(source->texel_file);
    return true;
}

struct part_shape {
    double area;
    double opening; // the length of the sum of its triangles' areas as vectors; 0 if closed
    double volume;  // that it encloses; negative if it faces inwards
};

static struct part_shape part_shape_of(const struct mesh *mesh, const struct mesh_part *part)
{
    struct part_shape shape = {0};
    vec3 apex = {0}, normals = {0};
    for (uint32_t i = part->first_index; i < part->first_index + part->index_count; i += 3) {
        vec3 corners[3], normal;
        for (uint32_t k = 0; k < 3; k++)
            local_point(&mesh->space, mesh->source.vertices[mesh->source.indices[i + k]].position,
                        corners[k]);
        if (i == part->first_index)
            glm_vec3_copy(corners[0], apex);
        glm_vec3_sub(corners[1], corners[0], corners[1]);
        glm_vec3_sub(corners[2], corners[0], corners[2]);
        glm_vec3_sub(corners[0], apex, corners[0]);
        glm_vec3_cross(corners[1], corners[2], normal);
        glm_vec3_muladds(normal, 0.5f, normals);
        shape.area += glm_vec3_norm(normal) / 2;
        shape.volume += glm_vec3_dot(corners[0], normal) / 6;
    }
    shape.opening = glm_vec3_norm(normals);
    return shape;
}

// A toon outline is a copy of the figure, a little larger and turned inside out.
static bool is_inside_out(struct part_shape shape)
{
    return shape.opening < 0.1 * shape.area && shape.volume < -1e-3 * pow(shape.area, 1.5);
}

static bool parts_measure(struct mesh *mesh)
{
    const struct triangles *source = &mesh->source;
    mesh->casts_shadow = calloc(source->part_count, sizeof *mesh->casts_shadow);
    for (uint32_t i = 0; mesh->casts_shadow && i < source->part_count; i++) {
        const struct mesh_material *material = &source->parts[i].material;
        bool is_single = material->flags & MATERIAL_SINGLE_SIDED;
        struct part_shape shape = {0};
        if (is_single || material_is_see_through(material))
            shape = part_shape_of(mesh, &source->parts[i]);
        if (material_is_see_through(material))
            mesh->blended_area += (float)shape.area;
        mesh->casts_shadow[i] =
            material->transmission < 0.5f && !(is_single && is_inside_out(shape));
    }
    return mesh->casts_shadow;
}

// Measures what shows of mesh->source. A mesh with no space yet gets one that fits it.
static bool mesh_measure(struct mesh *mesh, struct failure *failure)
{
    const struct triangles *source = &mesh->source;
    struct local_space *space = &mesh->space;
    uint64_t shown = 0;
    mesh->source_box = space->box = BOUNDS_EMPTY;
    for (const struct mesh_part *part = source->parts; part < source->parts + source->part_count;
         part++) {
        shown += part->index_count;
        for (uint32_t i = part->first_index; i < part->first_index + part->index_count; i++) {
            const float *position = source->vertices[source->indices[i]].position;
            bounds_add(&mesh->source_box, position);
            if (space->is_turned) {
                float point[3];
                local_point(space, position, point);
                bounds_add(&space->box, point);
            }
        }
    }
    if (!shown)
        return fail(failure, FAILURE_INVALID, "every part of the mesh is hidden or empty");
    if (!(bounds_diagonal(&mesh->source_box) > 1e-15f))
        return fail(failure, FAILURE_DAMAGED, "the mesh has no size: all its vertices coincide");
    if (!space->unit) {
        bounds_center(&mesh->source_box, space->origin);
        space->unit = bounds_diagonal(&mesh->source_box) / 2;
    }
    if (!space->is_turned) {
        local_point(space, mesh->source_box.min, space->box.min);
        local_point(space, mesh->source_box.max, space->box.max);
    }
    return (parts_measure(mesh) && corners_sample(mesh, shown)) || fail_no_memory(failure);
}

bool mesh_from_triangles(struct mesh *mesh, const struct triangles *source, struct failure *failure)
{
    mesh->source = *source;
    return triangles_validate(source, failure) && mesh_measure(mesh, failure);
}

static bool changes_apply(struct mesh *mesh, const struct mesh_geometry_params *changes)
{
    struct triangles *source = &mesh->source;
    if (!(mesh->own_parts = calloc(source->part_count, sizeof *mesh->own_parts)))
        return false;
    for (uint32_t i = 0; i < source->part_count; i++) {
        mesh->own_parts[i] = source->parts[i];
        if (changes->hidden_parts && changes->hidden_parts[i])
            mesh->own_parts[i].index_count = 0;
    }
    source->parts = mesh->own_parts;
    if (!changes->positions && !changes->normals)
        return true;
    if (!(mesh->own_vertices = malloc(source->vertex_count * sizeof *mesh->own_vertices)))
        return false;
    for (uint32_t i = 0; i < source->vertex_count; i++) {
        struct mesh_vertex *vertex = &mesh->own_vertices[i];
        *vertex = source->vertices[i];
        if (changes->positions)
            memcpy(vertex->position, changes->positions[i], sizeof vertex->position);
        if (changes->normals)
            memcpy(vertex->normal, changes->normals[i], sizeof vertex->normal);
    }
    source->vertices = mesh->own_vertices;
    return true;
}

bool mesh_from_changes(struct mesh *mesh, const struct triangles *source,
                       const struct mesh_geometry_params *changes, const struct mesh *carried,
                       struct failure *failure)
{
    mesh->source = *source;
    if (carried) {
        // The sky volume is fixed in the space, so moving the space carries it along.
        mesh->space = carried->space;
        mesh->space.outline = NULL;
        mesh->visibility = carried->visibility;
        if (changes->motion)
            local_space_move(&mesh->space, changes->motion);
    }
    if (!changes_apply(mesh, changes))
        return fail_no_memory(failure);
    return mesh_measure(mesh, failure) &&
           (carried || mesh_bake(mesh, changes->occlusion == OCCLUSION_COARSE) ||
            fail_no_memory(failure));
}
