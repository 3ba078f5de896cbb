// Bakes a mesh's sky visibility by drawing its depth from many directions.
#include "pipeline/assets/mesh.h"
#include "pipeline/base/parallel.h"
#include "pipeline/base/simd_load.h"

#include <cglm/cglm.h>
#include <stdlib.h>

enum { MAP_SIDE = 256, MAP_PITCH = MAP_SIDE + LANES, MOST_AXES = 48, FILL_ROUNDS = 3, CHUNK = 256 };
static const float margin = 0.1f;
static const float texel = 2.0f / MAP_SIDE; // the mesh fits a sphere of radius 1
// A height of h is stored as HEIGHT_SCALE x (h + 2), so that 0 is below everything.
#define HEIGHT_SCALE 10000.0f

static const struct quality {
    uint32_t axes; // each serves two opposite directions
    float voxels;
} full = {MOST_AXES, MESH_SKY_VOXELS}, coarse = {16, 15000};

typedef int16_t heights __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

struct bake {
    struct mesh *mesh;
    uint32_t axis_count;
    vec3 frames[MOST_AXES][3]; // across the map, down it, and towards the sky
    vec3 *points;              // each vertex, in the mesh's space
    // For each axis, a map. A texel has the greatest height along the axis in its low half, and
    // the greatest against it in its high half.
    uint32_t (*maps)[MAP_SIDE * MAP_PITCH];
};

// Each corner is its texel's x and y, and its height. A texel is sampled at its whole coordinates.
static void triangle_draw(uint32_t *map, real a, real b, real c)
{
    whole low = (whole)bits_of(real_clamp(real_min(a, real_min(b, c)) + 0.9999f, 0, MAP_SIDE));
    whole high = (whole)bits_of(real_clamp(real_max(a, real_max(b, c)), 0, MAP_SIDE - 1));
    if (lane_mask(low > high) & 3)
        return;
    b -= a;
    c -= a;
    float area = b[0] * c[1] - b[1] * c[0];
    if (fabsf(area) < 1e-9f)
        return;
    float inverse = 1 / area;
    for (int32_t x = low[0]; x <= high[0]; x += LANES) {
        real dx = real_of(lane_indices() + (uint32_t)x) - a[0];
        for (int32_t y = low[1]; y <= high[1]; y++) {
            float dy = (float)y - a[1];
            real on_b = (dx * c[1] - dy * c[0]) * inverse, on_c = (dy * b[0] - dx * b[1]) * inverse;
            real height = a[2] + on_b * b[2] + on_c * c[2];
            mask is_inside = real_min(real_min(on_b, on_c), 1.0f - on_b - on_c) >= -1e-4f;
            heights drawn = (heights)((bits_of(HEIGHT_SCALE * (2.0f + height)) |
                                       bits_of(HEIGHT_SCALE * (2.0f - height)) << 16) &
                                      (bits)is_inside);
            heights *held = (heights *)(map + (size_t)y * MAP_PITCH + x);
            *held ^= (*held ^ drawn) & (drawn > *held);
        }
    }
}

static void map_draw(void *context, uint32_t axis)
{
    const struct bake *bake = context;
    const struct triangles *source = &bake->mesh->source;
    const vec3 *frame = bake->frames[axis];
    real columns[3], origin = {1 / texel, 1 / texel, 0, 0};
    for (int k = 0; k < 3; k++)
        columns[k] = (real){frame[0][k] / texel, frame[1][k] / texel, frame[2][k], 0};
    for (const struct mesh_part *part = source->parts; part < source->parts + source->part_count;
         part++) {
        // Cut-outs, such as eyelashes, are mostly holes.
        if (part->alpha_cutoff > 0 || !bake->mesh->casts_shadow[part - source->parts])
            continue;
        for (uint32_t i = part->first_index; i < part->first_index + part->index_count; i += 3) {
            real corners[3];
            UNROLLED
            for (uint32_t k = 0; k < 3; k++) {
                const float *point = bake->points[source->indices[i + k]];
                corners[k] =
                    origin + columns[0] * point[0] + columns[1] * point[1] + columns[2] * point[2];
            }
            triangle_draw(bake->maps[axis], corners[0], corners[1], corners[2]);
        }
    }
}

SHARED real along(const vec3 direction, v3 point)
{
    return direction[0] * point.x + direction[1] * point.y + direction[2] * point.z;
}

// Each is 1 where a point sees the sky, and otherwise 0.
struct sky_seen {
    real along, against;
};

// A point's texel, with half added for rounding, and its height times HEIGHT_SCALE.
SHARED v3 map_place(const vec3 frame[3], v3 point)
{
    return v3_make(along(frame[0], point) * (1 / texel) + (1 / texel + 0.5f),
                   along(frame[1], point) * (1 / texel) + (1 / texel + 0.5f),
                   along(frame[2], point) * HEIGHT_SCALE);
}

SHARED struct sky_seen sky_look(const uint32_t *map, v3 place)
{
    mask is_on_map =
        (real_min(place.x, place.y) >= 0) & (real_max(place.x, place.y) < (float)MAP_SIDE);
    bits index = bits_of(real_of(bits_of(place.y)) * (float)MAP_PITCH) + bits_of(place.x);
    bits held = words_gather(map, index & (bits)is_on_map) & (bits)is_on_map;
    real one = splat(1), none = splat(0);
    return (struct sky_seen){
        real_choose(2 * HEIGHT_SCALE + place.z >= real_of(held & 0xffff), one, none),
        real_choose(2 * HEIGHT_SCALE - place.z >= real_of(held >> 16), one, none)};
}

static void vertices_gather(void *context, uint32_t group)
{
    const float lift = 1.2f * texel; // along the normal, so that a surface does not hide itself
    const struct bake *bake = context;
    const struct triangles *source = &bake->mesh->source;
    uint32_t first = group * LANES, count = source->vertex_count - first;
    v3 point, normal;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        uint32_t i = first + (lane < count ? lane : 0);
        const float *own = bake->points[i], *direction = source->vertices[i].normal;
        point.x[lane] = own[0], point.y[lane] = own[1], point.z[lane] = own[2];
        normal.x[lane] = direction[0], normal.y[lane] = direction[1], normal.z[lane] = direction[2];
    }
    for (int side = 0; side < 2; side++, normal = v3_scale(normal, splat(-1))) {
        v3 lifted = v3_add(point, v3_scale(normal, splat(lift)));
        real seen = splat(0), total = seen;
        for (uint32_t axis = 0; axis < bake->axis_count; axis++) {
            struct sky_seen sky = sky_look(bake->maps[axis], map_place(bake->frames[axis], lifted));
            real cosine = along(bake->frames[axis][2], normal);
            seen += cosine * real_choose(cosine < 0, -sky.against, sky.along);
            total += real_abs(cosine);
        }
        for (uint32_t lane = 0; lane < LANES && lane < count; lane++)
            bake->mesh->visibility[first + lane][side] =
                total[lane] > 0 ? seen[lane] / total[lane] : 1;
    }
}

static void voxels_gather(void *context, uint32_t row)
{
    const struct bake *bake = context;
    struct sky_volume *sky = &bake->mesh->space.sky;
    uint32_t y = row % sky->size[1], z = row / sky->size[1];
    real sums[SKY_VOLUME_MAX_SIDE / LANES][4];
    uint32_t groups = (sky->size[0] + LANES - 1) / LANES;
    memset(sums, 0, groups * sizeof *sums);
    v3 first = v3_make(sky->corner[0] + sky->voxel * (real_of(lane_indices()) + 0.5f),
                       splat(sky->corner[1] + sky->voxel * ((float)y + 0.5f)),
                       splat(sky->corner[2] + sky->voxel * ((float)z + 0.5f)));
    for (uint32_t axis = 0; axis < bake->axis_count; axis++) {
        const vec3 *frame = bake->frames[axis];
        v3 place = map_place(frame, first),
           direction = v3_of((float4){frame[2][0], frame[2][1], frame[2][2]});
        v3 step = v3_scale(
            v3_of((float4){frame[0][0] / texel, frame[1][0] / texel, HEIGHT_SCALE * frame[2][0]}),
            splat(LANES * sky->voxel));
        for (uint32_t i = 0; i < groups; i++, place = v3_add(place, step)) {
            struct sky_seen seen = sky_look(bake->maps[axis], place);
            sums[i][0] += direction.x * (seen.along - seen.against);
            sums[i][1] += direction.y * (seen.along - seen.against);
            sums[i][2] += direction.z * (seen.along - seen.against);
            sums[i][3] += seen.along + seen.against;
        }
    }
    for (uint32_t x = 0; x < sky->size[0]; x++) {
        float moments[4];
        for (int k = 0; k < 4; k++)
            moments[k] = sums[x / LANES][k][x % LANES] / (float)(2 * bake->axis_count);
        sky_volume_store(sky, (size_t)row * sky->size[0] + x, moments);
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

// A Fibonacci spiral covers the upper half of the sphere evenly.
static void frames_fill(struct bake *bake)
{
    for (uint32_t i = 0; i < bake->axis_count; i++) {
        vec3 *frame = bake->frames[i];
        float y = 1 - ((float)i + 0.5f) / (float)bake->axis_count, ring = sqrtf(1 - y * y);
        float angle = 2.3999632f * (float)i;
        glm_vec3_copy((vec3){ring * cosf(angle), y, ring * sinf(angle)}, frame[2]);
        glm_vec3_copy((vec3){-sinf(angle), 0, cosf(angle)}, frame[0]);
        glm_vec3_cross(frame[2], frame[0], frame[1]);
    }
}

bool mesh_bake(struct mesh *mesh, bool is_coarse)
{
    const struct triangles *source = &mesh->source;
    const struct quality *quality = is_coarse ? &coarse : &full;
    struct sky_volume *sky = &mesh->space.sky;
    if (!mesh->visibility)
        mesh->visibility = calloc(source->vertex_count, sizeof *mesh->visibility);
    if (!mesh->visibility ||
        (!sky->texels && !sky_volume_init(sky, &mesh->space.box, margin, quality->voxels)))
        return false;
    struct bake bake = {
        .mesh = mesh,
        .axis_count = quality->axes,
        .points = calloc(source->vertex_count, sizeof *bake.points),
        .maps = calloc(quality->axes, sizeof *bake.maps),
    };
    bool allocated = bake.points && bake.maps;
    if (allocated) {
        frames_fill(&bake);
        for (uint32_t i = 0; i < source->vertex_count; i++)
            local_point(&mesh->space, source->vertices[i].position, bake.points[i]);
        parallel_for(bake.axis_count, 1, map_draw, &bake);
        parallel_for((source->vertex_count + LANES - 1) / LANES, CHUNK, vertices_gather, &bake);
        parallel_for(sky->size[1] * sky->size[2], sky->size[1], voxels_gather, &bake);
        inside_fill(sky);
    }
    free(bake.points);
    free(bake.maps);
    return allocated;
}
