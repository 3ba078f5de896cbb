// shaders/passes/mesh.frag and shaders/passes/resolve.comp, on the host. Only what is seen is
// shaded.
#include "pipeline/native/kernels.h"

#define PARAMS mesh_params
#include "pipeline/native/bindings.h"

#include "shaders/shared/edge.h"
#include "shaders/shared/surface.h"

// Pixels that wait to be shaded, until there are enough to fill the lanes.
struct queue {
    bits triangle, pixel;
    real x, y, weight;
    uint32_t count;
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

SHARED void textures_apply(const struct native_mesh *mesh, const struct queue *queue, bits parts,
                           const bits vertices[3], const real4 projected[3], rgb *albedo)
{
    real4 corners[3], uvs[3];
    corners_gather(mesh->vertices->uv, sizeof *mesh->vertices, vertices, corners);
    for (int i = 0; i < 3; i++) {
        real weights[3];
        barycentrics(projected, queue->x + (i == 1 ? 1.0f : 0), queue->y + (i == 2 ? 1.0f : 0),
                     false, weights);
        uvs[i] = corners_mix(corners, weights);
    }
    for (uint32_t lane = 0; lane < queue->count; lane++) {
        const struct host_image *texture = mesh->parts[parts[lane]].texture;
        if (!texture)
            continue;
        float steps[2], color[4];
        for (int i = 0; i < 2; i++) {
            float du = (uvs[i + 1].x[lane] - uvs[0].x[lane]) * (float)texture->width;
            float dv = (uvs[i + 1].y[lane] - uvs[0].y[lane]) * (float)texture->height;
            steps[i] = du * du + dv * dv;
        }
        texture_sample(texture, uvs[0].x[lane], uvs[0].y[lane],
                       log2f(fmaxf(steps[0], steps[1])) / 2, color);
        for (int c = 0; c < 3; c++)
            albedo->at[c][lane] *= color[c];
    }
}

static void queue_shade(const struct mesh_inputs *inputs, const struct native_mesh *mesh,
                        const struct band *band, struct queue *queue)
{
    bits4 listed = records_gather(inputs->triangles, sizeof *inputs->triangles, queue->triangle);
    bits vertices[3];
    UNROLLED
    for (int i = 0; i < 3; i++)
        vertices[i] = words_gather(mesh->source->indices + i, listed.x);
    real4 projected[3], positions[3], normals[3], colors[3];
    real weights[3];
    corners_gather(mesh->projected, sizeof *mesh->projected, vertices, projected);
    corners_gather(mesh->vertices->position, sizeof *mesh->vertices, vertices, positions);
    corners_gather(mesh->vertices->normal, sizeof *mesh->vertices, vertices, normals);
    corners_gather(mesh->vertices->color, sizeof *mesh->vertices, vertices, colors);
    barycentrics(projected, queue->x, queue->y, true, weights);
    real4 position = corners_mix(positions, weights), normal = corners_mix(normals, weights);
    real4 color = corners_mix(colors, weights),
          base = reals_gather(mesh->parts, sizeof *mesh->parts, listed.y);
    v3 sides[2];
    UNROLLED
    for (int i = 0; i < 2; i++)
        sides[i] = v3_unit(rows_apply(mesh->params.to_scene,
                                      real4_add(positions[i + 1], splat(-1), positions[0]), 0));

    surface_point point = {
        .position = rows_apply(mesh->params.to_scene, position, 1),
        .normal = rows_apply(mesh->params.to_normal, normal, 0),
        .facing = v3_cross(sides[0], sides[1]),
        .albedo = rgb_make(color.x * base.x, color.y * base.y, color.z * base.z),
        .outside_visibility = position.w,
        .inside_visibility = normal.w,
    };
    if (mesh->has_textures)
        textures_apply(mesh, queue, listed.y, vertices, projected, &point.albedo);
    EACH_CHANNEL (c)
        point.albedo.at[c] = real_clamp(point.albedo.at[c], 0, 1);
    rgb radiance = surface_radiance(&mesh->bindings, mesh->params, point);
    for (uint32_t lane = 0; lane < queue->count; lane++) {
        float *sum = band->colors[queue->pixel[lane]];
        for (int c = 0; c < 3; c++)
            sum[c] += queue->weight[lane] * radiance.at[c][lane];
        sum[3] += queue->weight[lane];
    }
    queue->count = 0;
}

// Samples that are on one surface share one colour.
static void mesh_shade(const struct mesh_inputs *inputs, const struct native_mesh *mesh,
                       const struct band *band)
{
    typedef int32_t four __attribute__((vector_size(16)));
    float ratio = surface_ratio(inputs->tile)[0];
    // Lanes that are not filled must still name a triangle of this mesh.
    struct queue queue = {.triangle = splat_bits(mesh->first_triangle)};
    uint32_t width = rect_width(band->rect), count = rect_area(band->rect);
    for (uint32_t pixel = 0; pixel < count; pixel++) {
        const struct pixel_samples *samples = &band->samples[pixel];
        four ids;
        memcpy(&ids, samples->triangles, sizeof ids);
        four is_own = (ids >= (int32_t)mesh->first_triangle) &
                      (ids < (int32_t)(mesh->first_triangle + mesh->triangle_count)) &
                      (four){1, 2, 4, 8};
        for (uint32_t left = (uint32_t)(is_own[0] | is_own[1] | is_own[2] | is_own[3]); left;) {
            int first = __builtin_ctz(left);
            float depth = samples->depths[first], weight = 0;
            UNROLLED
            for (int i = 0; i < 4; i++) {
                uint32_t joins = (left >> i & 1) & (samples->depths[i] >= depth * ratio) &
                                 (samples->depths[i] * ratio <= depth);
                weight += 0.25f * (float)joins;
                left &= ~(joins << i);
            }
            uint32_t row = pixel / width;
            queue.triangle[queue.count] = (uint32_t)ids[first];
            queue.pixel[queue.count] = pixel;
            queue.x[queue.count] = (float)band->rect.left + (float)(pixel - row * width) + 0.5f;
            queue.y[queue.count] = (float)band->rect.top + (float)row + 0.5f;
            queue.weight[queue.count] = weight;
            if (++queue.count == LANES)
                queue_shade(inputs, mesh, band, &queue);
        }
    }
    if (queue.count)
        queue_shade(inputs, mesh, band, &queue);
}

void KERNEL(surfaces_shade)(const struct mesh_inputs *inputs, const struct band *band)
{
    struct rect rect = band->rect;
    for (uint32_t i = 0; i < inputs->mesh_count; i++) {
        const struct native_mesh *mesh = &inputs->meshes[i];
        if (!mesh->is_holdout && mesh->top < rect.bottom && mesh->bottom > rect.top)
            mesh_shade(inputs, mesh, band);
    }
    for (int32_t y = rect.top; y < rect.bottom; y++) {
        for (int32_t x = rect.left; x < rect.right; x += LANES) {
            struct span span = span_at(x, y, rect.right);
            bits index =
                rect_index((int4){rect.left, rect.top, rect.right, rect.bottom}, span.x, span.y);
            real4 depths = reals_gather(band->samples, sizeof *band->samples, index);
            if (!any_lane(depths.x + depths.y + depths.z + depths.w > 0))
                continue;
            real4 color = reals_gather(band->colors, sizeof *band->colors, index);
            records_store(inputs->mesh_buffer + inputs->tile.first_pixel +
                              rect_index(inputs->tile.rect, span.x, span.y)[0],
                          edge_pack(inputs->tile, rgb_make(color.x, color.y, color.z), color.w,
                                    real4_add((real4){0}, splat(1 / MESH_NEAR), depths)),
                          span.lanes);
        }
    }
}
