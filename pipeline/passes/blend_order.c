#include "pipeline/passes/blend_order.h"

#include "pipeline/passes/materials.h"

#include <stdlib.h>

// The view's direction is rounded to this many steps a unit, so that nearby views share one order.
enum { DIRECTION_STEPS = 16 };

struct order_key {
    uint64_t geometry;
    float direction[3]; // in the mesh's own space
    uint32_t unused;
};

struct triangle_depth {
    float depth;
    uint32_t first_index;
};

static uint32_t mesh_part_count(const struct instance *mesh, size_t *index_count)
{
    const struct triangles *source = &mesh->geometry->mesh.source;
    uint32_t count = 0;
    for (uint32_t i = 0; i < source->part_count; i++) {
        if (part_is_see_through(mesh, &source->parts[i])) {
            *index_count += source->parts[i].index_count;
            count++;
        }
    }
    return count;
}

uint32_t blended_part_count(const struct instances *instances)
{
    uint32_t count = 0;
    for (uint32_t i = instances->groom_count; i < instances->count; i++)
        count += mesh_part_count(&instances->all[i], &(size_t){0});
    return count;
}

static float triangle_depth(const struct mesh *mesh, uint32_t first_index, const vec4 row)
{
    float depth = 0;
    for (uint32_t i = first_index; i < first_index + 3; i++) {
        vec3 point;
        local_point(&mesh->space, mesh->source.vertices[mesh->source.indices[i]].position, point);
        depth += glm_vec3_dot(point, (float *)row);
    }
    return depth / 3 + row[3];
}

static int triangle_compare(const void *left, const void *right)
{
    const struct triangle_depth *a = left, *b = right;
    if (a->depth != b->depth)
        return a->depth > b->depth ? -1 : 1;
    return (a->first_index > b->first_index) - (a->first_index < b->first_index);
}

// `sorted` has room for the part's triangles.
static void part_sort(const struct mesh *mesh, const struct mesh_part *part, const float *direction,
                      struct triangle_depth *sorted, uint32_t *indices)
{
    size_t count = part->index_count / 3;
    const vec4 row = {direction[0], direction[1], direction[2], 0};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = part->first_index + 3 * i;
        sorted[i] = (struct triangle_depth){triangle_depth(mesh, first, row), first};
    }
    qsort(sorted, count, sizeof *sorted, triangle_compare);
    for (size_t i = 0; i < count; i++)
        memcpy(indices + 3 * i, mesh->source.indices + sorted[i].first_index, 3 * sizeof *indices);
}

static struct gpu_buffer *indices_create(struct gpu *gpu, const struct instance *mesh,
                                         const float *direction, size_t index_count)
{
    const struct triangles *source = &mesh->geometry->mesh.source;
    struct triangle_depth *sorted = calloc(index_count / 3, sizeof *sorted);
    uint32_t *indices = calloc(index_count, sizeof *indices), *next = indices;
    struct gpu_buffer *buffer = NULL;
    if (sorted && indices)
        buffer = gpu_buffer_create(gpu, index_count * sizeof *indices, GPU_DEVICE);
    else
        fail_no_memory(gpu_failure(gpu));
    for (uint32_t i = 0; buffer && i < source->part_count; i++) {
        if (part_is_see_through(mesh, &source->parts[i])) {
            part_sort(&mesh->geometry->mesh, &source->parts[i], direction, sorted, next);
            next += source->parts[i].index_count;
        }
    }
    if (buffer)
        gpu_upload(gpu, buffer, 0, indices, index_count * sizeof *indices);
    free(sorted);
    free(indices);
    return buffer;
}

static const struct gpu_buffer *indices_get(struct frame_context *context,
                                            const struct instance *mesh, const vec4 depth_row,
                                            size_t index_count)
{
    struct order_key order = {.geometry = mesh->geometry->id};
    glm_vec3_normalize_to((float *)depth_row, order.direction);
    for (int axis = 0; axis < 3; axis++)
        order.direction[axis] = (float)lrintf(order.direction[axis] * DIRECTION_STEPS);
    struct resource_key key = {RESOURCE_DERIVED, &order, sizeof order, &order.geometry, 1};
    struct resource *resource = resource_find(context->cache, key);
    if (!resource && (resource = resource_add(context->cache, key, 1, 0)))
        resource->buffers[0] = indices_create(context->gpu, mesh, order.direction, index_count);
    return resource ? resource->buffers[0] : NULL;
}

// The mean depth of a few of the part's triangles.
static float part_depth(const struct mesh *mesh, const struct mesh_part *part, const vec4 row)
{
    enum { SAMPLES = 64 };
    uint64_t triangles = part->index_count / 3;
    float sum = 0;
    for (uint32_t i = 0; i < SAMPLES; i++)
        sum +=
            triangle_depth(mesh, part->first_index + 3 * (uint32_t)(i * triangles / SAMPLES), row);
    return sum / SAMPLES;
}

static void mesh_parts_add(struct frame_context *context, const struct view *view,
                           const struct instance *mesh, struct blend_order *order)
{
    const struct triangles *source = &mesh->geometry->mesh.source;
    size_t index_count = 0;
    struct projection seen;
    view_project(view, mesh, &seen);
    if (!mesh_part_count(mesh, &index_count) || !rect_area(seen.rect))
        return;
    const struct gpu_buffer *indices = indices_get(context, mesh, seen.w, index_count);
    for (uint32_t i = 0, first_index = 0; i < source->part_count; i++) {
        const struct mesh_part *part = &source->parts[i];
        if (!part_is_see_through(mesh, part))
            continue;
        order->parts[order->count++] = (struct blended_part){
            mesh, part, indices, first_index, part_depth(&mesh->geometry->mesh, part, seen.w)};
        first_index += part->index_count;
    }
}

static int part_compare(const void *left, const void *right)
{
    const struct blended_part *a = left, *b = right;
    if (a->depth != b->depth)
        return a->depth > b->depth ? -1 : 1;
    if (a->mesh != b->mesh)
        return a->mesh < b->mesh ? -1 : 1;
    return (a->part > b->part) - (a->part < b->part);
}

struct blend_order blend_order_find(struct frame_context *context, const struct view *view)
{
    const struct instances *instances = &context->instances;
    struct blend_order order = {calloc(blended_part_count(instances) + 1, sizeof *order.parts), 0};
    if (!order.parts) {
        fail_no_memory(gpu_failure(context->gpu));
        return order;
    }
    for (uint32_t i = instances->groom_count; i < instances->count; i++)
        mesh_parts_add(context, view, &instances->all[i], &order);
    if (gpu_failed(context->gpu))
        order.count = 0;
    qsort(order.parts, order.count, sizeof *order.parts, part_compare);
    return order;
}
