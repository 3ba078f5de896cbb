// Bakes a groom's sky visibility from a volume of its density.
#include "pipeline/assets/groom/evaluate.h"
#include "pipeline/base/bounds.h"

#include <cglm/cglm.h>
#include <stdlib.h>
#include <string.h>

static const struct quality {
    float voxels, strands;
} full = {200000, 8000}, coarse = {30000, 1200};
static const float margin = 0.12f;
static const float rough_voxel = 0.03f; // as a share of the rest groom's diagonal
// A voxel is far thicker than light gets into dense hair, so its full depth would put the outermost
// strands, the ones that are seen, in the dark.
static const float max_voxel_depth = 1.5f;

enum { EXTREMES = 6, OUTLINE_SAMPLES = 8, ROUGH_POINTS = 10, LEAST_DENSE_GUIDES = 300 };

struct density {
    struct groom *groom;
    float *depths; // optical, across each voxel
    uint32_t visited, outline_stride;
};

static void strand_splat(const struct evaluated_strand *strand, struct density *density)
{
    struct local_space *space = &density->groom->space;
    float voxel = space->sky.voxel;
    // A fibre shows pi / 4 of its width x length, on average over all directions.
    float depth_per_metre =
        GLM_PI_4f * density->groom->strand_width * strand->weight / (voxel * voxel);
    float travelled = 0, spacing = 0.7f * voxel;
    for (uint32_t i = 1; i < strand->point_count; i++) {
        float *from = (float *)strand->points[i - 1], *to = (float *)strand->points[i];
        float length = glm_vec3_distance(from, to);
        float width = (strand->widths[i - 1] + strand->widths[i]) / 2;
        int steps = (int)clampf(ceilf(length / spacing), 1, 512);
        for (int step = 0; step < steps; step++) {
            travelled += length / (float)steps;
            if (travelled < spacing / 2 && i + 1 < strand->point_count)
                continue;
            vec3 point;
            struct voxel_corners corners;
            glm_vec3_lerp(from, to, ((float)step + 0.5f) / (float)steps, point);
            sky_volume_corners(&space->sky, point, &corners);
            for (int k = 0; k < 8; k++)
                density->depths[corners.indices[k]] +=
                    corners.weights[k] * travelled * width * depth_per_metre;
            travelled = 0;
        }
    }
}

// A few points of every so many strands, and the outermost of all along each axis.
static void strand_outline(const struct evaluated_strand *strand, struct density *density)
{
    struct local_space *space = &density->groom->space;
    for (uint32_t i = 0; i < strand->point_count; i++) {
        for (int side = 0; side < EXTREMES; side++) {
            float beyond = strand->points[i][side / 2] - space->outline[side][side / 2];
            if (side % 2 ? beyond > 0 : beyond < 0)
                memcpy(space->outline[side], strand->points[i], sizeof *space->outline);
        }
    }
    if (density->visited++ % density->outline_stride)
        return;
    for (uint32_t k = 0; k < OUTLINE_SAMPLES && space->outline_count < OUTLINE_MAX_POINTS; k++)
        memcpy(space->outline[space->outline_count++],
               strand->points[k * (strand->point_count - 1) / (OUTLINE_SAMPLES - 1)],
               sizeof *space->outline);
}

static void strand_visit(const struct evaluated_strand *strand, void *density)
{
    strand_splat(strand, density);
    strand_outline(strand, density);
}

static void strand_splat_only(const struct evaluated_strand *strand, void *density)
{
    strand_splat(strand, density);
}

// Each guide stands for its share of the strands around it, which are `stretch` times as long.
static bool guides_visit(struct density *density, float stretch,
                         void (*visit)(const struct evaluated_strand *strand, void *density))
{
    const struct groom *groom = density->groom;
    float *weights = calloc(groom->guide_count, sizeof *weights);
    if (!weights)
        return false;
    for (const bundle_record *bundle = groom->bundles;
         bundle < groom->bundles + groom->bundle_count; bundle++)
        for (int corner = 0; corner < 4; corner++)
            weights[bundle->guides[corner]] +=
                bundle->weights[corner] * (float)bundle->strand_count;
    uint32_t layers = groom->layer_count, taken = layers < ROUGH_POINTS ? layers : ROUGH_POINTS;
    for (size_t i = 0; i < groom->guide_count; i++) {
        float points[ROUGH_POINTS][3], widths[ROUGH_POINTS];
        for (uint32_t k = 0; k < taken; k++) {
            memcpy(points[k], groom->guides[i * layers + k * (layers - 1) / (taken - 1)].position,
                   sizeof *points);
            widths[k] = 1;
        }
        visit(&(struct evaluated_strand){0, taken, (const float(*)[3])points, widths,
                                         stretch * weights[i]},
              density);
    }
    free(weights);
    return true;
}

struct sweep {
    const struct sky_volume *sky;
    float *half_transmittance, *leaving;
    float (*moments)[4];
};

// Light from one of the lattice's directions reaches each voxel through its neighbour there.
static void sweep_from(const struct sweep *sweep, const int step[3], float weight)
{
    int size[3], first[3], advance[3];
    vec3 direction = {(float)step[0], (float)step[1], (float)step[2]};
    glm_vec3_normalize(direction);
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = (int)sweep->sky->size[axis];
        first[axis] = step[axis] > 0 ? size[axis] - 1 : 0;
        advance[axis] = step[axis] > 0 ? -1 : 1;
    }
    int to_neighbour = step[0] + size[0] * (step[1] + size[1] * step[2]);
    for (int z = first[2]; z >= 0 && z < size[2]; z += advance[2]) {
        for (int y = first[1]; y >= 0 && y < size[1]; y += advance[1]) {
            bool row_is_open = (step[2] && z == first[2]) || (step[1] && y == first[1]);
            for (int x = first[0]; x >= 0 && x < size[0]; x += advance[0]) {
                int i = x + size[0] * (y + size[1] * z);
                bool is_open = row_is_open || (step[0] && x == first[0]);
                float half = sweep->half_transmittance[i];
                float visible = half * (is_open ? 1 : sweep->leaving[i + to_neighbour]);
                // Denormal numbers are slow.
                sweep->leaving[i] = visible > 1e-6f ? visible * half : 0;
                for (int axis = 0; axis < 3; axis++)
                    sweep->moments[i][axis] += weight * visible * direction[axis];
                sweep->moments[i][3] += weight * visible;
            }
        }
    }
}

static void visibility_integrate(const struct sweep *sweep, const float *depths)
{
    // Lebedev's rule for the 6 faces, 12 edges and 8 corners of a cube.
    const float weights[3] = {1.0f / 21, 4.0f / 105, 9.0f / 280};
    for (int axes = 1; axes <= 3; axes++) {
        for (size_t i = 0; i < sky_volume_count(sweep->sky); i++) {
            float depth = depths[i] / (1 + depths[i] / max_voxel_depth);
            sweep->half_transmittance[i] = depth > 0 ? expf(-depth * sqrtf((float)axes) / 2) : 1;
        }
        for (int i = 0; i < 27; i++) {
            const int step[3] = {i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1};
            if (abs(step[0]) + abs(step[1]) + abs(step[2]) == axes)
                sweep_from(sweep, step, weights[axes - 1]);
        }
    }
}

static bool sky_fill(struct sky_volume *sky, const float *depths)
{
    size_t count = sky_volume_count(sky);
    struct sweep sweep = {sky, calloc(count, sizeof(float)), calloc(count, sizeof(float)),
                          calloc(count, sizeof *sweep.moments)};
    bool done = sweep.half_transmittance && sweep.leaving && sweep.moments;
    if (done)
        visibility_integrate(&sweep, depths);
    for (size_t i = 0; done && i < count; i++)
        sky_volume_store(sky, i, sweep.moments[i]);
    free(sweep.half_transmittance);
    free(sweep.leaving);
    free(sweep.moments);
    return done;
}

bool groom_bake(struct groom *groom, const struct style *style, bool is_coarse,
                struct failure *failure)
{
    const struct quality *quality = is_coarse ? &coarse : &full;
    struct local_space *space = &groom->space;
    space->outline = calloc(OUTLINE_MAX_POINTS, sizeof *space->outline);
    if (!space->outline || !sky_volume_init(&space->sky, &space->box, margin, quality->voxels))
        return fail_no_memory(failure);

    space->outline_count = EXTREMES;
    size_t count = sky_volume_count(&space->sky);
    uint32_t most_visited =
        (uint32_t)fminf(quality->strands + (float)groom->bundle_count, (float)groom->strand_count);
    // Styling the strands is most of a coarse bake's work. The guides will do in their place if
    // they are dense, and if the strands are not cut short.
    style = style ? style : &style_default;
    bool by_guides =
        is_coarse && groom->guide_count >= LEAST_DENSE_GUIDES && style->length.scale > 0.9f;
    float helix = hypotf(1, 2 * GLM_PIf * style->curl.radius / style->curl.period);
    most_visited = by_guides ? groom->guide_count : most_visited;
    struct density density = {
        .groom = groom,
        .depths = calloc(count, sizeof(float)),
        .outline_stride = OUTLINE_SAMPLES * most_visited / OUTLINE_MAX_POINTS + 1,
    };
    bool done = density.depths &&
                (by_guides ? guides_visit(&density, helix, strand_visit)
                           : groom_walk(&(struct groom_walk){
                                 groom, style, quality->strands / (float)groom->strand_count,
                                 strand_visit, &density})) &&
                sky_fill(&space->sky, density.depths);
    free(density.depths);
    return done || fail_no_memory(failure);
}

// A line of the source stands for `weight` strands.
static void line_splat(struct density *density, const float (*source)[3], uint32_t count,
                       float weight)
{
    float points[ROUGH_POINTS][3], widths[ROUGH_POINTS];
    uint32_t taken = count < ROUGH_POINTS ? count : ROUGH_POINTS;
    for (uint32_t i = 0; i < taken; i++) {
        local_point(&density->groom->space, source[i * (count - 1) / (taken - 1)], points[i]);
        widths[i] = 1;
    }
    strand_splat(&(struct evaluated_strand){0, taken, (const float(*)[3])points, widths, weight},
                 density);
}

bool groom_bake_roughly(struct groom *groom, const struct groom_move *move)
{
    struct local_space *space = &groom->space;
    float size = fmaxf(bounds_diagonal(&move->rest->space.box), 1e-3f);
    if (!sky_volume_init_aligned(&space->sky, &space->box, margin * size, rough_voxel * size,
                                 2 * coarse.voxels))
        return false;
    struct density density = {groom, calloc(sky_volume_count(&space->sky), sizeof(float)), 0, 0};
    bool done = density.depths && (move->strands || guides_visit(&density, 1, strand_splat_only));
    uint32_t stride = groom->strand_count / (uint32_t)coarse.strands + 1;
    for (uint32_t i = 0; done && move->strands && i < groom->strand_count; i += stride) {
        const uint32_t *range = &move->strands->offsets[groom->source_strands[i]];
        line_splat(&density, move->points + range[0], range[1] - range[0], (float)stride);
    }
    done = done && sky_fill(&space->sky, density.depths);
    free(density.depths);
    return done;
}
