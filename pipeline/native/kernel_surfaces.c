// The fragment shaders of meshes and their resolve passes, on the host. Of the opaque parts, only
// what is seen is shaded.
#include "pipeline/native/kernels.h"

#define PARAMS mesh_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/blended.h"
#include "shaders/shared/edge.h"
#include "shaders/shared/surface.h"

enum { QUEUES = 16 };

// Pixels of one part that wait to be shaded, until there are enough to fill the lanes.
struct queue {
    bits triangle, pixel;
    real weight;
    uint32_t part, count;
};

// Perspective-correct, and clamped to the triangle, which the pixel's centre may be outside.
SHARED void barycentrics(const real4 corners[3], real x, real y, bool clamps, real weights[3])
{
    real dx[3], dy[3];
    UNROLLED
    for (int i = 0; i < 3; i++) {
        dx[i] = corners[i].x - x * corners[i].w;
        dy[i] = corners[i].y - y * corners[i].w;
    }
    UNROLLED
    for (int i = 0; i < 3; i++)
        weights[i] = dx[(i + 1) % 3] * dy[(i + 2) % 3] - dx[(i + 2) % 3] * dy[(i + 1) % 3];
    real inverse = 1.0f / (weights[0] + weights[1] + weights[2]);
    UNROLLED
    for (int i = 0; i < 3; i++)
        weights[i] = real_clamp(weights[i] * inverse, clamps ? 1e-6f : -1e6f, 1e6f);
    inverse = 1.0f / (weights[0] + weights[1] + weights[2]);
    UNROLLED
    for (int i = 0; i < 3; i++)
        weights[i] *= inverse;
}

SHARED real4 corners_mix(const real4 corners[3], const real weights[3])
{
    return real4_add(
        real4_add(real4_add((real4){0}, weights[0], corners[0]), weights[1], corners[1]),
        weights[2], corners[2]);
}

SHARED void corners_gather(const void *first, size_t stride, const bits vertices[3],
                           real4 corners[3])
{
    UNROLLED
    for (int i = 0; i < 3; i++)
        corners[i] = reals_gather(first, stride, vertices[i]);
}

SHARED v3 rows_apply(const float4 rows[3], real4 value, float w)
{
    real results[3];
    UNROLLED
    for (int i = 0; i < 3; i++)
        results[i] =
            rows[i][0] * value.x + rows[i][1] * value.y + rows[i][2] * value.z + rows[i][3] * w;
    return v3_make(results[0], results[1], results[2]);
}

SHARED void uvs_find(const struct native_mesh *mesh, const bits vertices[3],
                     const real4 projected[3], real x, real y, const real within[3],
                     const v3 sides[2], surface_point *point)
{
    real4 corners[3];
    real weights[3][3];
    corners_gather(mesh->vertices->uvs, sizeof *mesh->vertices, vertices, corners);
    UNROLLED
    for (int i = 0; i < 3; i++)
        barycentrics(projected, x + (i == 1 ? 1.0f : 0), y + (i == 2 ? 1.0f : 0), false,
                     weights[i]);
    point->uvs = corners_mix(corners, within);
    UNROLLED
    for (int i = 0; i < 2; i++) {
        point->uv_steps[i] = (real4){0};
        point->position_steps[i] = (v3){0};
        UNROLLED
        for (int k = 1; k < 3; k++) {
            real step = weights[i + 1][k] - weights[0][k];
            point->uv_steps[i] =
                real4_add(point->uv_steps[i], step, real4_add(corners[k], splat(-1), corners[0]));
            point->position_steps[i] =
                v3_add(point->position_steps[i], v3_scale(sides[k - 1], step));
        }
    }
}

SHARED surface_point point_find(const struct mesh_inputs *inputs, const struct native_part *part,
                                bits triangle, real x, real y)
{
    const struct native_mesh *mesh = part->mesh;
    bits first_index = words_gather(&inputs->triangles->first_index,
                                    triangle * (uint32_t)(sizeof *inputs->triangles / 4));
    bits vertices[3];
    UNROLLED
    for (int i = 0; i < 3; i++)
        vertices[i] = words_gather(part->indices + i, first_index);
    real4 projected[3], positions[3], normals[3], colors[3];
    real weights[3];
    corners_gather(mesh->projected, sizeof *mesh->projected, vertices, projected);
    corners_gather(mesh->vertices->position, sizeof *mesh->vertices, vertices, positions);
    corners_gather(mesh->vertices->normal, sizeof *mesh->vertices, vertices, normals);
    corners_gather(mesh->vertices->color, sizeof *mesh->vertices, vertices, colors);
    barycentrics(projected, x, y, true, weights);
    real4 position = corners_mix(positions, weights), normal = corners_mix(normals, weights);
    v3 sides[2];
    UNROLLED
    for (int i = 0; i < 2; i++)
        sides[i] = rows_apply(mesh->params.to_scene,
                              real4_add(positions[i + 1], splat(-1), positions[0]), 0);
    surface_point point = {
        .position = rows_apply(mesh->params.to_scene, position, 1),
        .normal = rows_apply(mesh->params.to_normal, normal, 0),
        .facing = v3_cross(v3_unit(sides[0]), v3_unit(sides[1])),
        .color = corners_mix(colors, weights),
        .outside_visibility = position.w,
        .inside_visibility = normal.w,
    };
    if (part->material.textures)
        uvs_find(mesh, vertices, projected, x, y, weights, sides, &point);
    return point;
}

// Shades a queue. With `opacity`, the part is see-through, and the result is premultiplied.
static __attribute__((noinline)) rgb queue_radiance(const struct mesh_inputs *inputs,
                                                    const struct band *band, struct queue *queue,
                                                    rgb *opacity)
{
    const struct native_part *part = &inputs->parts[queue->part];
    // Lanes that are not filled repeat the first.
    mask is_filled = (whole)lane_indices() < (int32_t)queue->count;
    bits triangle = bits_choose(is_filled, queue->triangle, splat_bits(queue->triangle[0]));
    real pixel = real_of(bits_choose(is_filled, queue->pixel, splat_bits(queue->pixel[0]))) + 0.5f;
    real row = real_floor(pixel / (float)rect_width(band->rect));
    surface_point point =
        point_find(inputs, part, triangle,
                   pixel - row * (float)rect_width(band->rect) + (float)band->rect.left,
                   row + 0.5f + (float)band->rect.top);

    struct pixel_inputs bindings = {.textures = part->textures};
    bindings.constants[CONSTANT_HAS_TEXTURE] = part->material.textures & 1;
    bindings.constants[CONSTANT_HAS_MAPS] = part->material.textures > 1;
    surface s = surface_find(&bindings, part->material, v3_of(part->mesh->params.eye), point);
    if (opacity) {
        *opacity = surface_opacity(part->material, s);
        if (!any_lane(s.alpha > 0))
            return rgb_grey(splat(0));
    }
    rgb radiance = surface_radiance(&part->mesh->bindings, part->material, s);
    EACH_CHANNEL (c)
        radiance.at[c] = real_min(radiance.at[c], splat(60000)) * (opacity ? s.alpha : splat(1));
    return radiance;
}

static void queue_shade(const struct mesh_inputs *inputs, const struct band *band,
                        struct queue *queue)
{
    if (!queue->count)
        return;
    rgb radiance = queue_radiance(inputs, band, queue, NULL);
    for (uint32_t lane = 0; lane < queue->count; lane++) {
        float *sum = band->colors[queue->pixel[lane]];
        for (int c = 0; c < 3; c++)
            sum[c] += queue->weight[lane] * radiance.at[c][lane];
        sum[3] += queue->weight[lane];
    }
    queue->count = 0;
}

static void queue_add(const struct mesh_inputs *inputs, const struct band *band,
                      struct queue queues[QUEUES], uint32_t triangle, uint32_t pixel, float weight)
{
    uint32_t part = inputs->triangles[triangle].part;
    if (inputs->parts[part].mesh->is_holdout)
        return;
    struct queue *queue = &queues[part % QUEUES];
    if (queue->part != part)
        queue_shade(inputs, band, queue);
    queue->part = part;
    queue->triangle[queue->count] = triangle;
    queue->pixel[queue->count] = pixel;
    queue->weight[queue->count] = weight;
    if (++queue->count == LANES)
        queue_shade(inputs, band, queue);
}

static bool triangles_touch(const struct native_part *part, const struct listed_triangle *a,
                            const struct listed_triangle *b)
{
    const uint32_t *first = part->indices + a->first_index,
                   *second = part->indices + b->first_index;
    bool touch = false;
    UNROLLED
    for (int i = 0; i < 9; i++)
        touch |= first[i / 3] == second[i % 3];
    return touch;
}

// Whether two samples are on one surface, and may share one colour. Triangles that do not touch may
// lie far apart in a texture.
SHARED bool samples_join(const struct mesh_inputs *inputs, const struct pixel_samples *samples,
                         int first, int second, float ratio)
{
    if (samples->triangles[first] == samples->triangles[second])
        return true;
    const struct listed_triangle *a = &inputs->triangles[samples->triangles[first]],
                                 *b = &inputs->triangles[samples->triangles[second]];
    const struct native_part *part = &inputs->parts[a->part];
    return a->part == b->part && samples->depths[second] >= samples->depths[first] * ratio &&
           samples->depths[second] * ratio <= samples->depths[first] &&
           (!part->material.textures || triangles_touch(part, a, b));
}

static void opaque_shade(const struct mesh_inputs *inputs, const struct band *band)
{
    float ratio = surface_ratio(inputs->tile)[0];
    struct queue queues[QUEUES] = {0};
    for (uint32_t pixel = 0, count = rect_area(band->rect); pixel < count; pixel++) {
        const struct pixel_samples *samples = &band->samples[pixel];
        const int32_t *ids = samples->triangles;
        if (ids[0] == ids[1] && ids[1] == ids[2] && ids[2] == ids[3]) {
            if (ids[0] != NO_TRIANGLE)
                queue_add(inputs, band, queues, (uint32_t)ids[0], pixel, 1);
            continue;
        }
        uint32_t left = 0;
        UNROLLED
        for (int i = 0; i < 4; i++)
            left |= (uint32_t)(ids[i] != NO_TRIANGLE) << i;
        while (left) {
            int first = __builtin_ctz(left);
            float weight = 0;
            EACH_LANE (i, left) {
                uint32_t joins = samples_join(inputs, samples, first, (int)i, ratio);
                weight += 0.25f * (float)joins;
                left &= ~(joins << i);
            }
            queue_add(inputs, band, queues, (uint32_t)ids[first], pixel, weight);
        }
    }
    for (int i = 0; i < QUEUES; i++)
        queue_shade(inputs, band, &queues[i]);
}

static void samples_blend(struct blended_samples *held, const struct mesh_fragment *blended,
                          const rgb *color, const rgb *opacity, uint32_t lane)
{
    float alpha = rgb_mean(*opacity)[lane];
    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < 4; i++) {
            float covers = (float)(blended->samples >> i & 1);
            held->colors[c][i] += covers * (color->at[c][lane] - alpha * held->colors[c][i]);
            held->opacities[c][i] += covers * opacity->at[c][lane] * (1 - held->opacities[c][i]);
        }
    }
    if (alpha > LEAST_OPACITY && blended->depth / MESH_NEAR > held->nearness)
        held->nearness = blended->depth / MESH_NEAR;
}

void KERNEL(fragments_blend)(const struct mesh_inputs *inputs, const struct band *band,
                             const struct mesh_fragment *fragments, uint32_t count)
{
    for (uint32_t first = 0; first < count; first += LANES, fragments += LANES) {
        struct queue queue = {.part = inputs->triangles[fragments->triangle].part,
                              .count = count - first < LANES ? count - first : LANES};
        for (uint32_t lane = 0; lane < queue.count; lane++) {
            queue.triangle[lane] = fragments[lane].triangle;
            queue.pixel[lane] = fragments[lane].pixel;
        }
        rgb opacity, color = queue_radiance(inputs, band, &queue, &opacity);
        for (uint32_t lane = 0; lane < queue.count; lane++)
            samples_blend(&band->blended[fragments[lane].pixel], &fragments[lane], &color, &opacity,
                          lane);
    }
}

SHARED real samples_mean(const float first[4], bits index)
{
    real4 samples = reals_gather(first, sizeof(struct blended_samples), index);
    return 0.25f * (samples.x + samples.y + samples.z + samples.w);
}

SHARED bits4 blended_resolve(const struct blended_samples *samples, bits index)
{
    blended_pixel layer;
    EACH_CHANNEL (c) {
        layer.color.at[c] = samples_mean(samples->colors[c], index);
        layer.opacity.at[c] = samples_mean(samples->opacities[c], index);
    }
    layer.nearness = reals_gather(&samples->nearness, sizeof *samples, index).x;
    return blended_pack(layer);
}

void KERNEL(surfaces_shade)(const struct mesh_inputs *inputs, const struct band *band)
{
    struct rect rect = band->rect;
    opaque_shade(inputs, band);
    for (int32_t y = rect.top; y < rect.bottom; y++) {
        for (int32_t x = rect.left; x < rect.right; x += LANES) {
            struct span span = span_at(x, y, rect.right);
            bits index =
                rect_index((int4){rect.left, rect.top, rect.right, rect.bottom}, span.x, span.y);
            size_t first =
                inputs->tile.first_pixel + rect_index(inputs->tile.rect, span.x, span.y)[0];
            if (band->blended)
                records_store(inputs->blended_buffer + first, blended_resolve(band->blended, index),
                              span.lanes);
            real4 depths = reals_gather(band->samples, sizeof *band->samples, index);
            if (!any_lane(depths.x + depths.y + depths.z + depths.w > 0))
                continue;
            real4 color = reals_gather(band->colors, sizeof *band->colors, index);
            records_store(inputs->mesh_buffer + first,
                          edge_pack(inputs->tile, rgb_make(color.x, color.y, color.z), color.w,
                                    real4_add((real4){0}, splat(1 / MESH_NEAR), depths)),
                          span.lanes);
        }
    }
}
