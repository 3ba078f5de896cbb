// Prepares a hair mesh: frames along its guides, a map of its scalp, and each bundle's strands.
#include "pipeline/api/source_check.h"
#include "pipeline/assets/groom/groom.h"
#include "pipeline/base/bounds.h"

#include <cglm/cglm.h>
#include <stdlib.h>

static void bounds_measure(const struct hair_mesh *mesh, struct bounds *roots, struct bounds *all)
{
    for (uint32_t i = 0; i < mesh->guide_count * mesh->layer_count; i++) {
        bounds_add(all, mesh->points[i]);
        if (i % mesh->layer_count == 0)
            bounds_add(roots, mesh->points[i]);
    }
}

static float *guide_at(const struct groom *groom, uint32_t guide, uint32_t layer)
{
    return groom->guides[(size_t)guide * groom->layer_count + layer].position;
}

// Turns `vector`, which is normal to `from`, by the least rotation from one unit vector to the
// other.
static void transport(vec3 vector, vec3 from, vec3 to)
{
    vec3 halfway;
    glm_vec3_add(from, to, halfway);
    float scale = 1 + glm_vec3_dot(from, to);
    if (scale > 1e-4f)
        glm_vec3_muladds(halfway, -glm_vec3_dot(vector, to) / scale, vector);
}

// Where points coincide, the guide keeps its previous direction.
static void guide_tangent(guide_point *points, uint32_t count, uint32_t i, vec3 previous,
                          vec3 tangent)
{
    glm_vec3_sub(points[i + 1 < count ? i + 1 : i].position, points[i ? i - 1 : 0].position,
                 tangent);
    if (glm_vec3_norm2(tangent) < 1e-18f)
        glm_vec3_copy(previous, tangent);
    glm_vec3_normalize(tangent);
}

// A guide's frame does not twist, and on the whole its normal faces away from the head. Where the
// guide itself points away, a frame that is smooth over the scalp decides instead.
static void guide_frame(guide_point *points, uint32_t count)
{
    vec3 tangents[HAIR_MESH_MAX_LAYERS], previous = {0, 1, 0}, normal = {1, 0, 0};
    float facing[2] = {0.1f, 0};
    for (uint32_t i = 0; i < count; i++) {
        vec3 away, across;
        guide_tangent(points, count, i, previous, tangents[i]);
        transport(normal, previous, tangents[i]);
        glm_vec3_copy(tangents[i], previous);
        glm_vec3_copy(normal, points[i].normal);
        glm_vec3_normalize_to(points[i].position, away);
        glm_vec3_cross(tangents[i], normal, across);
        facing[0] += glm_vec3_dot(away, normal) / (float)count;
        facing[1] += glm_vec3_dot(away, across) / (float)count;
    }
    float angle = atan2f(facing[1], facing[0]);
    for (uint32_t i = 0; i < count; i++) {
        vec3 across;
        glm_vec3_cross(tangents[i], points[i].normal, across);
        glm_vec3_scale(points[i].normal, cosf(angle), points[i].normal);
        glm_vec3_muladds(across, sinf(angle), points[i].normal);
    }
}

// Flattens the scalp as if it were a cap pressed down along its flattest axis.
static void scalp_unfold(const struct groom *groom, float (*uvs)[2])
{
    struct bounds roots = BOUNDS_EMPTY, map = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < groom->guide_count; i++)
        bounds_add(&roots, guide_at(groom, i, 0));
    int up = 1;
    for (int axis = 0; axis < 3; axis += 2)
        if (2 * (roots.max[axis] - roots.min[axis]) < roots.max[up] - roots.min[up])
            up = axis;
    for (uint32_t i = 0; i < groom->guide_count; i++) {
        const float *root = guide_at(groom, i, 0);
        float x = root[(up + 2) % 3], y = root[(up + 1) % 3];
        float stretch = 1 + (roots.max[up] - root[up]) / (hypotf(x, y) + 0.01f);
        uvs[i][0] = x * stretch;
        uvs[i][1] = y * stretch;
        bounds_add(&map, (vec3){uvs[i][0], uvs[i][1], 0});
    }
    for (uint32_t i = 0; i < groom->guide_count; i++)
        for (int axis = 0; axis < 2; axis++)
            uvs[i][axis] = (uvs[i][axis] - map.min[axis]) / (map.max[axis] - map.min[axis] + 1e-9f);
}

static float bundle_width(const struct groom *groom, const uint32_t guides[4], uint32_t layer)
{
    float widest = 0;
    for (int corner = 0; corner < 4; corner++)
        widest = fmaxf(widest, glm_vec3_distance(guide_at(groom, guides[corner], layer),
                                                 guide_at(groom, guides[(corner + 1) % 4], layer)));
    return widest;
}

// Fits the bundle's box and measures to its guides. `points` are the source's.
static void bundle_enclose(struct groom *groom, bundle_record *bundle, const float (*points)[3],
                           float lengths[4])
{
    struct bounds box = BOUNDS_EMPTY;
    for (int corner = 0; corner < 4; corner++)
        lengths[corner] = bundle_measure(
            bundle, &box, &groom->space,
            points + (size_t)bundle->guides[corner] * groom->layer_count, groom->layer_count);
    bundle_set_box(bundle, &box, &groom->space);
    for (uint32_t layer = 0; layer < groom->layer_count; layer++)
        bundle->widest = fmaxf(bundle->widest, bundle_width(groom, bundle->guides, layer));
}

static void bundle_fill(struct groom *groom, const struct hair_mesh *mesh, float (*uvs)[2],
                        uint32_t index)
{
    bundle_record *bundle = &groom->bundles[index];
    const uint32_t *guides = mesh->bundles[index];
    float area = 0;
    for (int corner = 0; corner < 4; corner++) {
        uint32_t guide = guides[corner];
        vec3 next, previous, normal;
        glm_vec3_sub(guide_at(groom, guides[(corner + 1) % 4], 0), guide_at(groom, guide, 0), next);
        glm_vec3_sub(guide_at(groom, guides[(corner + 3) % 4], 0), guide_at(groom, guide, 0),
                     previous);
        glm_vec3_cross(next, previous, normal);
        area += glm_vec3_norm(normal) / 4;
        bundle->guides[corner] = guide;
        bundle->weights[corner] =
            glm_vec3_norm(normal) * (mesh->densities ? clampf(mesh->densities[guide], 0, 1) : 1);
        bundle->u[corner] = clampf(uvs[guide][0], 0, 1);
        bundle->v[corner] = clampf(uvs[guide][1], 0, 1);
        for (int axis = 0; axis < 3; axis++)
            bundle->rest_roots[axis][corner] = guide_at(groom, guide, 0)[axis];
    }
    bundle_enclose(groom, bundle, (const float(*)[3])mesh->points, bundle->lengths);
    bundle_keep_rest(bundle);
    float narrowest_root = area / (bundle_width(groom, guides, 0) + 1e-9f);
    bundle->spread = bundle->widest / (narrowest_root + 1e-9f);
}

static double bundle_weight(const bundle_record *bundle)
{
    return (double)bundle->weights[0] + bundle->weights[1] + bundle->weights[2] +
           bundle->weights[3];
}

// Rounding the running total gives exactly the count asked for.
static bool strands_share(struct groom *groom, struct failure *failure)
{
    double total = 0, running = 0;
    for (uint32_t i = 0; i < groom->bundle_count; i++)
        total += bundle_weight(&groom->bundles[i]);
    if (!(total > 0))
        return fail(failure, FAILURE_DAMAGED,
                    "no strand can grow: every bundle has no area at its roots, or no density");
    uint32_t given = 0;
    for (uint32_t i = 0; i < groom->bundle_count; i++) {
        bundle_record *bundle = &groom->bundles[i];
        double weight = bundle_weight(bundle);
        running += weight;
        bundle->first_strand = given;
        given = (uint32_t)llround(running / total * groom->strand_count);
        bundle->strand_count = given - bundle->first_strand;
        for (int corner = 0; weight > 0 && corner < 4; corner++)
            bundle->weights[corner] = (float)(bundle->weights[corner] / weight);
    }
    return true;
}

bool groom_from_hair_mesh(struct groom *groom, const struct hair_mesh *source,
                          const struct groom_params *params, struct failure *failure)
{
    struct bounds roots = BOUNDS_EMPTY, all = BOUNDS_EMPTY;
    groom->strand_count = source->strand_count;
    if (!hair_mesh_validate(source, failure))
        return false;
    bounds_measure(source, &roots, &all);
    if (!groom_choose_scale(groom, &roots, &all, params, failure))
        return false;
    groom->bundle_count = source->bundle_count;
    groom->guide_count = source->guide_count;
    groom->layer_count = source->layer_count;
    size_t point_count = (size_t)groom->guide_count * groom->layer_count;
    // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): counts_check refuses zeroes
    groom->guides = calloc(point_count, sizeof *groom->guides);
    groom->bundles = calloc(groom->bundle_count, sizeof *groom->bundles);
    float(*unfolded)[2] = calloc(groom->guide_count, sizeof *unfolded);
    if (!groom->guides || !groom->bundles || !unfolded) {
        free(unfolded);
        return fail_no_memory(failure);
    }

    for (size_t i = 0; i < point_count; i++)
        local_point(&groom->space, source->points[i], groom->guides[i].position);
    for (size_t i = 0; i < point_count; i += groom->layer_count)
        guide_frame(&groom->guides[i], groom->layer_count);
    if (!source->uvs)
        scalp_unfold(groom, unfolded);
    for (uint32_t i = 0; i < groom->bundle_count; i++)
        bundle_fill(groom, source, source->uvs ? source->uvs : unfolded, i);
    free(unfolded);

    if (!strands_share(groom, failure) ||
        !groom_bake(groom, params->style, params->coarse_occlusion, failure))
        return false;
    guides_set_visibility(groom, NULL);
    return true;
}

void guides_set_visibility(struct groom *groom, const struct groom *carried)
{
    for (size_t i = 0; i < (size_t)groom->guide_count * groom->layer_count; i++) {
        float *position = groom->guides[i].position;
        position[3] =
            carried ? carried->guides[i].position[3] : sky_volume_mean(&groom->space.sky, position);
    }
}

// The rest frame at the root is carried along the moved guide, so it changes as smoothly as the
// guide does. Choosing a frame afresh could flip it.
static void guide_frame_carry(guide_point *points, guide_point *rest, uint32_t count)
{
    vec3 previous, tangent, normal;
    guide_tangent(rest, count, 0, (vec3){0, 1, 0}, previous);
    glm_vec3_copy(rest->normal, normal);
    for (uint32_t i = 0; i < count; i++) {
        guide_tangent(points, count, i, previous, tangent);
        transport(normal, previous, tangent);
        glm_vec3_copy(tangent, previous);
        glm_vec3_copy(normal, points[i].normal);
    }
}

bool guides_move(struct groom *groom, const struct groom_move *move)
{
    size_t point_count = (size_t)groom->guide_count * groom->layer_count;
    if (!(groom->guides = calloc(point_count, sizeof *groom->guides)))
        return false;
    for (size_t i = 0; i < point_count; i++)
        local_point(&groom->space, move->points[i], groom->guides[i].position);
    for (size_t i = 0; i < point_count; i += groom->layer_count)
        guide_frame_carry(&groom->guides[i], &move->rest->guides[i], groom->layer_count);
    for (bundle_record *bundle = groom->bundles; bundle < groom->bundles + groom->bundle_count;
         bundle++) {
        // The bundle keeps its rest lengths, along which curls and waves count their phase.
        float rest_widest = bundle->widest, lengths[4];
        bundle_enclose(groom, bundle, move->points, lengths);
        bundle->spread *= (bundle->widest + 1e-9f) / (rest_widest + 1e-9f);
    }
    return true;
}
