// Triangles are rasterized in homogeneous coordinates (Olano and Greer 1997), so one that passes
// behind the camera needs no clipping. Each lane is one of a pixel's four samples.
#include "pipeline/native/triangles.h"

#include "pipeline/base/bounds.h"
#include "pipeline/native/texture.h"
#include "shaders/shared/key.h"

// Rounding must not open a crack between two triangles, so each grows by this many pixels.
static const float overlap = 0.002f;
static const float slope_bias = 0.75f; // of a pixel, which is 1.5 texels of a depth map

static real vector_load(const float values[4])
{
    return (real){values[0], values[1], values[2], values[3]};
}

// Positive if the triangle runs clockwise in the picture, even when it passes behind the camera.
static double triangle_turn(const real corners[3])
{
    double turn = 0;
    for (int i = 0; i < 3; i++) {
        real next = corners[(i + 1) % 3], last = corners[(i + 2) % 3];
        turn += corners[i][3] * ((double)next[0] * last[1] - (double)next[1] * last[0]);
    }
    return turn;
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

static void corners_load(const struct native_part *part, uint32_t first_index, real corners[3])
{
    for (uint32_t i = 0; i < 3; i++)
        corners[i] = vector_load(part->mesh->projected[part->indices[first_index + i]]);
}

void vertices_project(const struct native_mesh *mesh)
{
    real columns[4];
    for (int k = 0; k < 4; k++)
        columns[k] = (real){mesh->params.clip[0][k], mesh->params.clip[1][k],
                            mesh->params.clip[2][k], mesh->params.clip[3][k]};
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const float *point = mesh->vertices[i].position;
        real projected =
            columns[0] * point[0] + columns[1] * point[1] + columns[2] * point[2] + columns[3];
        memcpy(mesh->projected[i], &projected, sizeof projected);
    }
}

void triangles_list(const struct mesh_inputs *inputs, struct native_part *part)
{
    struct listed_triangle *first = inputs->triangles + part->first_triangle, *next = first;
    int32_t top = INT32_MAX, bottom = 0;
    for (uint32_t index = 0; index < part->index_count; index += 3) {
        real corners[3];
        corners_load(part, index, corners);
        if (!triangle_bound(inputs, corners, next) ||
            (part->culled && (triangle_turn(corners) > 0) == (part->culled == CULL_CLOCKWISE)))
            continue;
        next->first_index = index;
        next->part = (uint32_t)(part - inputs->parts);
        top = next->top < top ? next->top : top;
        bottom = next->bottom > bottom ? next->bottom : bottom;
        next++;
    }
    part->top = top;
    part->bottom = bottom;
    part->triangle_count = (uint32_t)(next - first);
}

// The samples that are not cut out. `edges` are their barycentric coordinates, divided by w.
static mask cutouts_test(const struct native_part *part, uint32_t first_index, const real edges[3])
{
    real u = splat(0), v = u, alpha = u, inverse = 1.0f / (edges[0] + edges[1] + edges[2]);
    for (uint32_t i = 0; i < 3; i++) {
        const struct drawn_vertex *vertex = &part->mesh->vertices[part->indices[first_index + i]];
        u += edges[i] * inverse * vertex->uvs[0];
        v += edges[i] * inverse * vertex->uvs[1];
        alpha += edges[i] * inverse * vertex->color[3];
    }
    if (part->textures[TEXTURE_BASE_COLOR])
        alpha *= level_sample(part->textures[TEXTURE_BASE_COLOR], splat_bits(0), u, v).w / 255.0f;
    mask is_kept = alpha * part->material.base_color[3] >= part->material.alpha_cutoff;
    return part->material.cuts_whole_pixels && lane_mask(is_kept) != 15 ? (mask){0} : is_kept;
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

// Fragments of one see-through part that wait to be shaded.
struct fragment_list {
    fragment_kernel *blend;
    uint32_t count;
    struct mesh_fragment fragments[256];
};

static void fragments_flush(const struct mesh_inputs *inputs, const struct band *band,
                            struct fragment_list *list)
{
    list->blend(inputs, band, list->fragments, list->count);
    list->count = 0;
}

static void fragment_add(const struct mesh_inputs *inputs, const struct band *band,
                         struct fragment_list *list, struct mesh_fragment added)
{
    list->fragments[list->count++] = added;
    if (list->count == sizeof list->fragments / sizeof *list->fragments)
        fragments_flush(inputs, band, list);
}

// Triangles overlap a little, and a surface must not be blended twice along their edges. So only
// a sample that is well inside, or not yet covered at this depth, counts.
static mask overlaps_drop(struct blended_samples *samples, mask wins, mask is_on_edge, real depth,
                          real tolerance)
{
    real last = vector_load(samples->edge_depths);
    wins &= ~(is_on_edge & (real_abs(depth - last) <= tolerance));
    last = real_choose(wins & is_on_edge, depth, last);
    memcpy(samples->edge_depths, &last, sizeof last);
    return wins;
}

// With `blended`, the triangle's fragments go there, and the depths stay as they are.
SHARED void triangle_draw(const struct mesh_inputs *inputs, const struct native_part *part,
                          uint32_t id, const struct band *band, struct fragment_list *blended)
{
    const struct listed_triangle *listed = &inputs->triangles[id];
    real corners[3];
    struct planes planes;
    corners_load(part, listed->first_index, corners);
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
    bool has_cutouts = part->material.alpha_cutoff > 0;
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
            if (blended) {
                mask is_on_edge = (edges[0] < 3 * overlap * steepness[0]) |
                                  (edges[1] < 3 * overlap * steepness[1]) |
                                  (edges[2] < 3 * overlap * steepness[2]);
                wins = overlaps_drop(band->blended + (samples - band->samples), wins, is_on_edge,
                                     depth, 8 * overlap * steepness[3] + 1e-5f * depth);
                if (any_lane(wins))
                    fragment_add(inputs, band, blended,
                                 (struct mesh_fragment){id, (uint32_t)(samples - band->samples),
                                                        lane_mask(wins),
                                                        depth[__builtin_ctz(lane_mask(wins))]});
                continue;
            }
            if (has_cutouts && any_lane(wins))
                wins &= cutouts_test(part, listed->first_index, edges);
            bits ids;
            memcpy(&ids, samples->triangles, sizeof ids);
            ids = bits_choose(wins, splat_bits(id), ids);
            held = real_choose(wins, depth, held);
            memcpy(samples->depths, &held, sizeof held);
            memcpy(samples->triangles, &ids, sizeof ids);
        }
    }
}

SHARED void part_draw(const struct mesh_inputs *inputs, const struct native_part *part,
                      const struct band *band, struct fragment_list *blended)
{
    int32_t top = band->rect.top, bottom = band->rect.bottom;
    if (part->top >= bottom || part->bottom <= top)
        return;
    for (uint32_t id = part->first_triangle, end = id + part->triangle_count; id < end; id++)
        if ((inputs->triangles[id].top < bottom) & (inputs->triangles[id].bottom > top))
            triangle_draw(inputs, part, id, band, blended);
}

void band_rasterize(const struct mesh_inputs *inputs, const struct band *band)
{
    for (uint32_t i = 0, count = rect_area(band->rect); i < count; i++)
        band->samples[i] =
            (struct pixel_samples){{0}, {NO_TRIANGLE, NO_TRIANGLE, NO_TRIANGLE, NO_TRIANGLE}};
    for (uint32_t i = 0; i < inputs->opaque_count; i++)
        part_draw(inputs, &inputs->parts[i], band, NULL);
}

void band_blend(const struct mesh_inputs *inputs, const struct band *band, fragment_kernel *blend)
{
    struct fragment_list list = {.blend = blend};
    for (uint32_t i = inputs->opaque_count; i < inputs->part_count; i++) {
        part_draw(inputs, &inputs->parts[i], band, &list);
        fragments_flush(inputs, band, &list);
    }
}
