// Triangles are rasterized in homogeneous coordinates (Olano and Greer 1997), so one that passes
// behind the camera needs no clipping. Each lane is one of a pixel's four samples.
#include "pipeline/native/triangles.h"

#include "pipeline/base/bounds.h"
#include "pipeline/native/memory.h"
#include "shaders/shared/key.h"

// Rounding must not open a crack between two triangles, so each grows by this many pixels.
static const float overlap = 0.002f;
static const float slope_bias = 0.75f; // of a pixel, which is 1.5 texels of a depth map

static real vector_load(const float values[4])
{
    return (real){values[0], values[1], values[2], values[3]};
}

// Returns false if the triangle covers no sample.
static bool triangle_bound(const struct mesh_inputs *inputs, const real corners[3],
                           struct listed_triangle *listed)
{
    real least = real_min(real_min(corners[0], corners[1]), corners[2]);
    real most = real_max(real_max(corners[0], corners[1]), corners[2]);
    if (!(most[3] > 0))
        return false;
    real low = splat(-INFINITY), high = splat(INFINITY);
    if (least[3] > 0) {
        const real flat[3] = {corners[0] / corners[0][3], corners[1] / corners[1][3],
                              corners[2] / corners[2][3]};
        // Samples are at least an eighth of a pixel from its edges.
        low = real_min(real_min(flat[0], flat[1]), flat[2]) + 0.12f;
        high = real_max(real_max(flat[0], flat[1]), flat[2]) + 0.88f;
    }
    struct rect rect = inputs->rect;
    real box = {low[0], low[1], high[0], high[1]};
    box =
        real_max(box, (real){(float)rect.left, (float)rect.top, (float)rect.left, (float)rect.top});
    bits pixels = bits_of(real_min(
        box, (real){(float)rect.right, (float)rect.bottom, (float)rect.right, (float)rect.bottom}));
    listed->left = (int16_t)pixels[0];
    listed->top = (int16_t)pixels[1];
    listed->right = (int16_t)pixels[2];
    listed->bottom = (int16_t)pixels[3];
    return pixels[0] < pixels[2] && pixels[1] < pixels[3];
}

static void corners_load(const struct native_mesh *mesh, uint32_t first_index, real corners[3])
{
    for (uint32_t i = 0; i < 3; i++)
        corners[i] = vector_load(mesh->projected[mesh->source->indices[first_index + i]]);
}

void triangles_list(const struct mesh_inputs *inputs, struct native_mesh *mesh)
{
    const struct triangles *source = mesh->source;
    real columns[4];
    for (int k = 0; k < 4; k++)
        columns[k] = (real){mesh->params.clip[0][k], mesh->params.clip[1][k],
                            mesh->params.clip[2][k], mesh->params.clip[3][k]};
    for (uint32_t i = 0; i < source->vertex_count; i++) {
        const float *point = mesh->vertices[i].position;
        real projected =
            columns[0] * point[0] + columns[1] * point[1] + columns[2] * point[2] + columns[3];
        memcpy(mesh->projected[i], &projected, sizeof projected);
    }
    struct listed_triangle *first = inputs->triangles + mesh->first_triangle, *next = first;
    mesh->top = INT32_MAX;
    mesh->bottom = 0;
    for (uint32_t part = 0; part < source->part_count; part++) {
        uint32_t begin = source->parts[part].first_index;
        for (uint32_t index = begin; index < begin + source->parts[part].index_count; index += 3) {
            real corners[3];
            corners_load(mesh, index, corners);
            if (!triangle_bound(inputs, corners, next))
                continue;
            next->first_index = index;
            next->part = part;
            mesh->top = next->top < mesh->top ? next->top : mesh->top;
            mesh->bottom = next->bottom > mesh->bottom ? next->bottom : mesh->bottom;
            next++;
        }
    }
    mesh->triangle_count = (uint32_t)(next - first);
}

// The samples that are not cut out. `edges` are their barycentric coordinates, divided by w.
static mask cutouts_test(const struct native_mesh *mesh, const struct listed_triangle *listed,
                         const real edges[3], mask is_covered)
{
    const struct native_part *part = &mesh->parts[listed->part];
    real u = splat(0), v = u, alpha = u, inverse = 1.0f / (edges[0] + edges[1] + edges[2]);
    for (uint32_t i = 0; i < 3; i++) {
        const struct drawn_vertex *vertex =
            &mesh->vertices[mesh->source->indices[listed->first_index + i]];
        u += edges[i] * inverse * vertex->uv[0];
        v += edges[i] * inverse * vertex->uv[1];
        alpha += edges[i] * inverse * vertex->color[3];
    }
    EACH_LANE (lane, part->texture ? lane_mask(is_covered) : 0) {
        float color[4];
        texture_sample(part->texture, u[lane], v[lane], 0, color);
        alpha[lane] *= color[3];
    }
    return is_covered & (alpha * part->base_color[3] >= part->alpha_cutoff);
}

// Lanes 0 to 2 are the edges across from each corner, and lane 3 is the depth.
struct planes {
    real per_x, per_y, origin;
    float least_depth, most_depth;
};

static bool planes_find(const real corners[3], const struct listed_triangle *listed,
                        struct planes *planes)
{
    // Measuring from the triangle's own corner keeps the products below from cancelling.
    real w = {corners[0][3], corners[1][3], corners[2][3], 1},
         z = {corners[0][2], corners[1][2], corners[2][2], 0};
    real x = (real){corners[0][0], corners[1][0], corners[2][0], 0} - (float)listed->left * w;
    real y = (real){corners[0][1], corners[1][1], corners[2][1], 0} - (float)listed->top * w;
#define NEXT(v) ((real){(v)[1], (v)[2], (v)[0], 0})
#define LAST(v) ((real){(v)[2], (v)[0], (v)[1], 0})
    real terms[3] = {NEXT(y) * LAST(w) - LAST(y) * NEXT(w), NEXT(w) * LAST(x) - LAST(w) * NEXT(x),
                     NEXT(x) * LAST(y) - LAST(x) * NEXT(y)};
    float determinant = x[0] * terms[0][0] + y[0] * terms[1][0] + w[0] * terms[2][0];
    if (!(fabsf(determinant) > 1e-30f))
        return false;
    for (int i = 0; i < 3; i++) {
        terms[i] *= 1 / determinant;
        real weighted = terms[i] * z;
        terms[i][3] = weighted[0] + weighted[1] + weighted[2];
    }
    real depths = z / w;
    bool is_in_front = lane_mask(w > 0) == 15;
    *planes = (struct planes){terms[0], terms[1], terms[2], -1, 2};
    // A sliver's plane is steep, and would throw the samples in its overlap far off.
    if (is_in_front) {
        planes->least_depth = real_min(real_min(depths, NEXT(depths)), LAST(depths))[0];
        planes->most_depth = real_max(real_max(depths, NEXT(depths)), LAST(depths))[0];
    }
    return true;
}

static void triangle_draw(const struct mesh_inputs *inputs, const struct native_mesh *mesh,
                          uint32_t id, const struct band *band)
{
    const struct listed_triangle *listed = &inputs->triangles[id];
    real corners[3];
    struct planes planes;
    corners_load(mesh, listed->first_index, corners);
    if (!planes_find(corners, listed, &planes))
        return;
    real steepness = real_max(real_abs(planes.per_x), real_abs(planes.per_y));
    real origin = planes.origin + (real){overlap, overlap, overlap, 0} * steepness;
    real places_x = {sample_x(4, 0), sample_x(4, 1), sample_x(4, 2), sample_x(4, 3)};
    real places_y = {sample_y(4, 0), sample_y(4, 1), sample_y(4, 2), sample_y(4, 3)};
    float bias = 0;
    if (inputs->depth_map) {
        places_x = (real){0.25f, 0.75f, 0.25f, 0.75f};
        places_y = (real){0.25f, 0.25f, 0.75f, 0.75f};
        bias = slope_bias * steepness[3];
    }
    bool has_cutouts = mesh->parts[listed->part].alpha_cutoff > 0;
    struct rect rect = rect_intersect(
        band->rect, (struct rect){listed->left, listed->top, listed->right, listed->bottom});
    for (int32_t y = rect.top; y < rect.bottom; y++) {
        struct pixel_samples *samples = band->samples +
                                        (size_t)(y - band->rect.top) * rect_width(band->rect) +
                                        (rect.left - band->rect.left);
        real row[4], x = places_x + (float)(rect.left - listed->left);
        UNROLLED
        for (int k = 0; k < 4; k++)
            row[k] = origin[k] + planes.per_y[k] * (places_y + (float)(y - listed->top));
        for (uint32_t left = rect_width(rect); left; left--, samples++, x += 1.0f) {
            const real edges[3] = {row[0] + planes.per_x[0] * x, row[1] + planes.per_x[1] * x,
                                   row[2] + planes.per_x[2] * x};
            real depth =
                real_clamp(row[3] + planes.per_x[3] * x, planes.least_depth, planes.most_depth) -
                bias;
            real held = vector_load(samples->depths);
            mask wins = (real_min(real_min(edges[0], edges[1]), edges[2]) >= 0) & (depth > held) &
                        (depth <= 1);
            if (has_cutouts && any_lane(wins))
                wins = cutouts_test(mesh, listed, edges, wins);
            bits ids;
            memcpy(&ids, samples->triangles, sizeof ids);
            ids = bits_choose(wins, splat_bits(id), ids);
            held = real_choose(wins, depth, held);
            memcpy(samples->depths, &held, sizeof held);
            memcpy(samples->triangles, &ids, sizeof ids);
        }
    }
}

void band_rasterize(const struct mesh_inputs *inputs, const struct band *band)
{
    for (uint32_t i = 0; i < rect_area(band->rect); i++)
        band->samples[i] =
            (struct pixel_samples){{0}, {NO_TRIANGLE, NO_TRIANGLE, NO_TRIANGLE, NO_TRIANGLE}};
    int32_t top = band->rect.top, bottom = band->rect.bottom;
    for (uint32_t i = 0; i < inputs->mesh_count; i++) {
        const struct native_mesh *mesh = &inputs->meshes[i];
        if (mesh->top >= bottom || mesh->bottom <= top)
            continue;
        for (uint32_t id = mesh->first_triangle; id < mesh->first_triangle + mesh->triangle_count;
             id++)
            if ((inputs->triangles[id].top < bottom) & (inputs->triangles[id].bottom > top))
                triangle_draw(inputs, mesh, id, band);
    }
}
