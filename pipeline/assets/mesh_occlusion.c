// Bakes a mesh's sky visibility by drawing its depth from many directions.
#include "pipeline/assets/mesh.h"
#include "pipeline/base/bounds.h"

#include <cglm/cglm.h>
#include <stdlib.h>

enum { MAP_SIDE = 256, FILL_ROUNDS = 3 };
static const float margin = 0.1f;
static const float texel = 2.0f / MAP_SIDE; // the mesh fits a sphere of radius 1

static const struct quality {
    int directions;
    float voxels;
} full = {96, 60000}, coarse = {32, 15000};

struct bake {
    int directions;
    struct mesh *mesh;
    const struct triangles *source;
    vec3 axes[3];        // the last points at the sky
    vec3 *projected;     // each vertex: its texel, and its height towards the sky
    float *heights;      // the map
    float (*cosines)[2]; // summed, for each side of each vertex
    float (*moments)[4];
};

static void project(struct bake *bake, vec3 point, vec3 projected)
{
    for (int axis = 0; axis < 2; axis++)
        projected[axis] = (glm_vec3_dot(bake->axes[axis], point) + 1) / texel;
    projected[2] = glm_vec3_dot(bake->axes[2], point);
}

// Texel (x, y) is sampled at its whole coordinates.
static void triangle_draw(float *heights, const float *a, const float *b, const float *c)
{
    int low[2], high[2];
    for (int axis = 0; axis < 2; axis++) {
        float least = glm_min(a[axis], glm_min(b[axis], c[axis]));
        float most = glm_max(a[axis], glm_max(b[axis], c[axis]));
        low[axis] = (int)clampf(least + 0.9999f, 0, MAP_SIDE);
        high[axis] = (int)clampf(most, 0, MAP_SIDE - 1);
    }
    float area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    if (fabsf(area) < 1e-9f)
        return;
    float inverse = 1 / area;
    for (int y = low[1]; y <= high[1]; y++) {
        for (int x = low[0]; x <= high[0]; x++) {
            float dx = (float)x - a[0], dy = (float)y - a[1];
            float on_b = (dx * (c[1] - a[1]) - dy * (c[0] - a[0])) * inverse;
            float on_c = (dy * (b[0] - a[0]) - dx * (b[1] - a[1])) * inverse;
            float height = a[2] + on_b * (b[2] - a[2]) + on_c * (c[2] - a[2]);
            if (glm_min(glm_min(on_b, on_c), 1 - on_b - on_c) >= -1e-4f)
                heights[y * MAP_SIDE + x] = glm_max(heights[y * MAP_SIDE + x], height);
        }
    }
}

static void map_draw(struct bake *bake)
{
    const struct triangles *source = bake->source;
    for (int i = 0; i < MAP_SIDE * MAP_SIDE; i++)
        bake->heights[i] = -INFINITY;
    for (uint32_t i = 0; i < source->vertex_count; i++) {
        vec3 point;
        local_point(&bake->mesh->space, source->vertices[i].position, point);
        project(bake, point, bake->projected[i]);
    }
    for (uint32_t i = 0; i < source->part_count; i++) {
        const struct mesh_part *part = &source->parts[i];
        const uint32_t *indices = source->indices + part->first_index;
        // Cut-outs, such as eyelashes, are mostly holes.
        bool is_solid = part->alpha_cutoff <= 0 && part->material.transmission < 0.5f;
        for (uint32_t k = 0; is_solid && k < part->index_count; k += 3)
            triangle_draw(bake->heights, bake->projected[indices[k]],
                          bake->projected[indices[k + 1]], bake->projected[indices[k + 2]]);
    }
}

static bool sees_sky(const struct bake *bake, const vec3 projected)
{
    float x = projected[0] + 0.5f, y = projected[1] + 0.5f;
    return !(x >= 0 && x < MAP_SIDE && y >= 0 && y < MAP_SIDE) ||
           projected[2] >= bake->heights[(int)y * MAP_SIDE + (int)x];
}

static void vertices_gather(struct bake *bake)
{
    const float lift = 1.2f; // texels along the normal, so that a surface does not hide itself
    for (uint32_t i = 0; i < bake->source->vertex_count; i++) {
        float *normal = bake->source->vertices[i].normal;
        float cosine = glm_vec3_dot(normal, bake->axes[2]);
        int side = cosine < 0;
        float away = side ? -lift : lift;
        vec3 lifted = {bake->projected[i][0] + away * glm_vec3_dot(normal, bake->axes[0]),
                       bake->projected[i][1] + away * glm_vec3_dot(normal, bake->axes[1]),
                       bake->projected[i][2] + away * texel * cosine};
        bake->cosines[i][side] += fabsf(cosine);
        bake->mesh->visibility[i][side] += sees_sky(bake, lifted) ? fabsf(cosine) : 0;
    }
}

static void voxels_gather(struct bake *bake)
{
    const struct sky_volume *sky = &bake->mesh->space.sky;
    float(*moments)[4] = bake->moments;
    for (uint32_t z = 0; z < sky->size[2]; z++) {
        for (uint32_t y = 0; y < sky->size[1]; y++) {
            for (uint32_t x = 0; x < sky->size[0]; x++, moments++) {
                vec3 point = {(float)x + 0.5f, (float)y + 0.5f, (float)z + 0.5f}, projected;
                for (int axis = 0; axis < 3; axis++)
                    point[axis] = sky->corner[axis] + sky->voxel * point[axis];
                project(bake, point, projected);
                if (!sees_sky(bake, projected))
                    continue;
                glm_vec3_muladds(bake->axes[2], 1.0f / (float)bake->directions, *moments);
                (*moments)[3] += 1.0f / (float)bake->directions;
            }
        }
    }
}

// Hair lies closer to the skin than a voxel is wide. Voxels inside take their neighbours' values,
// or their darkness would be blended into it.
static void inside_fill(struct sky_volume *sky)
{
    enum { DARK = 64 };
    const size_t strides[3] = {1, sky->size[0], (size_t)sky->size[0] * sky->size[1]};
    size_t count = sky_volume_count(sky);
    for (int round = 0; round < FILL_ROUNDS; round++) {
        // Each direction is swept against itself, so that a value moves one voxel a round.
        for (int side = 0; side < 6; side++) {
            size_t stride = strides[side / 2];
            for (size_t k = 0; k + stride < count; k++) {
                size_t to = side % 2 ? count - 1 - k : k,
                       from = side % 2 ? to - stride : to + stride;
                if (sky->texels[to][3] < DARK && sky->texels[from][3] > sky->texels[to][3])
                    for (int channel = 0; channel < 4; channel++)
                        sky->texels[to][channel] = sky->texels[from][channel];
            }
        }
    }
}

static void directions_gather(struct bake *bake)
{
    for (int i = 0; i < bake->directions; i++) {
        // A Fibonacci spiral covers the sphere evenly.
        float y = 1 - (2 * (float)i + 1) / (float)bake->directions, ring = sqrtf(1 - y * y);
        float angle = 2.3999632f * (float)i;
        glm_vec3_copy((vec3){ring * cosf(angle), y, ring * sinf(angle)}, bake->axes[2]);
        glm_vec3_copy((vec3){-sinf(angle), 0, cosf(angle)}, bake->axes[0]);
        glm_vec3_cross(bake->axes[2], bake->axes[0], bake->axes[1]);
        map_draw(bake);
        vertices_gather(bake);
        voxels_gather(bake);
    }
    struct mesh *mesh = bake->mesh;
    for (uint32_t i = 0; i < bake->source->vertex_count; i++)
        for (int side = 0; side < 2; side++)
            mesh->visibility[i][side] =
                bake->cosines[i][side] > 0 ? mesh->visibility[i][side] / bake->cosines[i][side] : 1;
    for (size_t i = 0; i < sky_volume_count(&mesh->space.sky); i++)
        sky_volume_store(&mesh->space.sky, i, bake->moments[i]);
    inside_fill(&mesh->space.sky);
}

bool mesh_bake(struct mesh *mesh, bool is_coarse)
{
    const struct triangles *source = &mesh->source;
    const struct quality *quality = is_coarse ? &coarse : &full;
    mesh->visibility = calloc(source->vertex_count, sizeof *mesh->visibility);
    if (!mesh->visibility ||
        !sky_volume_init(&mesh->space.sky, &mesh->space.box, margin, quality->voxels))
        return false;
    struct bake bake = {
        .directions = quality->directions,
        .mesh = mesh,
        .source = source,
        .projected = calloc(source->vertex_count, sizeof *bake.projected),
        .heights = calloc((size_t)MAP_SIDE * MAP_SIDE, sizeof *bake.heights),
        .cosines = calloc(source->vertex_count, sizeof *bake.cosines),
        .moments = calloc(sky_volume_count(&mesh->space.sky), sizeof *bake.moments),
    };
    bool allocated = bake.projected && bake.heights && bake.cosines && bake.moments;
    if (allocated)
        directions_gather(&bake);
    free(bake.projected);
    free(bake.heights);
    free(bake.cosines);
    free(bake.moments);
    return allocated;
}
