#include "pipeline/assets/asset_internal.h"

#include "pipeline/assets/groom/evaluate.h"

#include <stdlib.h>

void geometry_init(struct geometry *geometry, struct asset *asset)
{
    static atomic_uint_fast64_t last_id;
    atomic_init(&geometry->references, 1);
    geometry->id = atomic_fetch_add(&last_id, 1) + 1;
    geometry->asset = asset;
}

struct geometry *geometry_retain(struct geometry *geometry)
{
    if (geometry)
        atomic_fetch_add(
            geometry_is_rest(geometry) ? &geometry->asset->references : &geometry->references, 1);
    return geometry;
}

void geometry_release(struct geometry *geometry)
{
    while (geometry && !geometry_is_rest(geometry)) {
        if (atomic_fetch_sub(&geometry->references, 1) > 1)
            return;
        struct geometry *owner = geometry->occlusion_owner;
        if (owner) {
            geometry->groom.space.sky.texels = geometry->mesh.space.sky.texels = NULL;
            geometry->mesh.visibility = NULL;
        }
        groom_clear_moved(&geometry->groom);
        mesh_clear(&geometry->mesh);
        asset_release(geometry->asset);
        free(geometry);
        geometry = owner;
    }
    if (geometry)
        asset_release(geometry->asset);
}

bool geometry_is_shared(const struct geometry *geometry)
{
    return atomic_load(geometry_is_rest(geometry) ? &geometry->asset->references
                                                  : &geometry->references) > 1;
}

size_t geometry_host_bytes(const struct geometry *geometry)
{
    return geometry->host_bytes;
}

struct bounds geometry_bounds(const struct geometry *geometry)
{
    return geometry->bounds;
}

// `from` comes back as the geometry whose occlusion is carried, or as NULL for a new bake.
static struct geometry *geometry_create(struct asset *asset, enum occlusion occlusion,
                                        struct geometry **from, struct failure *failure)
{
    bool carries = occlusion == OCCLUSION_CARRIED || occlusion == OCCLUSION_FOLLOWING;
    *from = !carries ? NULL : *from ? *from : &asset->rest;
    if (*from && (*from)->asset != asset) {
        fail(failure, FAILURE_INVALID,
             "occlusion is carried only from a geometry of the same asset");
        return NULL;
    }
    if (*from == &asset->rest && !asset_bake(asset, failure))
        return NULL;
    struct geometry *geometry = calloc(1, sizeof *geometry);
    if (!geometry) {
        fail_no_memory(failure);
        return NULL;
    }
    geometry_init(geometry, asset_retain(asset));
    // Holding the owner itself lets each frame of a motion go when the next has been made.
    if (occlusion == OCCLUSION_CARRIED)
        geometry->occlusion_owner =
            geometry_retain((*from)->occlusion_owner ? (*from)->occlusion_owner : *from);
    geometry->bounds = BOUNDS_EMPTY;
    return geometry;
}

static size_t common_bytes(const struct geometry *geometry)
{
    const struct local_space *space = geometry_space(geometry);
    size_t sky = geometry->occlusion_owner ? 0 : sky_volume_count(&space->sky);
    return sizeof *geometry + sky * sizeof *space->sky.texels +
           OUTLINE_MAX_POINTS * sizeof *space->outline;
}

static bool points_check(const float (*points)[3], size_t count, struct failure *failure)
{
    for (size_t i = 0; points && i < count; i++)
        if (!point_is_sane(points[i]))
            return fail(failure, FAILURE_INVALID, "moved point %zu is not finite", i);
    return true;
}

struct geometry *geometry_from_groom(struct asset *groom,
                                     const struct groom_geometry_params *params,
                                     struct failure *failure)
{
    const struct groom *rest = &groom->rest.groom;
    if (!rest->bundle_count || !params->points) {
        fail(failure, FAILURE_INVALID, "a groom's geometry needs a groom and its points");
        return NULL;
    }
    size_t count =
        rest->layer_count ? (size_t)rest->guide_count * rest->layer_count : rest->point_count;
    struct geometry *from = params->carried_from;
    struct geometry *geometry = points_check(params->points, count, failure)
                                    ? geometry_create(groom, params->occlusion, &from, failure)
                                    : NULL;
    if (!geometry)
        return NULL;
    struct groom_move move = {
        .rest = rest,
        .hair_mesh = groom->info.hair_mesh,
        .strands = groom->info.strands,
        .points = params->points,
        .carried = from ? &from->groom : NULL,
        .style = &groom->style,
        .is_coarse = params->occlusion == OCCLUSION_COARSE,
        .makes_own_sky = params->occlusion == OCCLUSION_FOLLOWING,
    };
    if (!groom_from_move(&geometry->groom, &move, failure)) {
        geometry_release(geometry);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        bounds_add(&geometry->bounds, params->points[i]);
    geometry->host_bytes =
        common_bytes(geometry) + rest->bundle_count * sizeof *rest->bundles +
        count * (rest->layer_count ? sizeof *rest->guides : sizeof *rest->points);
    return geometry;
}

static bool motion_check(const double *motion, struct failure *failure)
{
    bool is_rigid = true;
    for (size_t i = 0; motion && i < 3; i++) {
        is_rigid &= fabs(motion[12 + i]) < 1e15;
        for (size_t k = 0; k < 3; k++) {
            const double *a = motion + 4 * i, *b = motion + 4 * k;
            is_rigid &= fabs(a[0] * b[0] + a[1] * b[1] + a[2] * b[2] - (i == k)) < 1e-3;
        }
    }
    return is_rigid ||
           fail(failure, FAILURE_INVALID, "the motion of carried occlusion is not rigid");
}

struct geometry *geometry_from_mesh(struct asset *mesh, const struct mesh_geometry_params *params,
                                    struct failure *failure)
{
    const struct triangles *source = mesh->info.triangles;
    if (!source) {
        fail(failure, FAILURE_INVALID, "a mesh's geometry needs a mesh");
        return NULL;
    }
    if (params->occlusion == OCCLUSION_FOLLOWING) {
        fail(failure, FAILURE_INVALID, "only a groom's occlusion can follow its shape");
        return NULL;
    }
    if (!points_check(params->positions, source->vertex_count, failure) ||
        !points_check(params->normals, source->vertex_count, failure) ||
        !motion_check(params->motion, failure))
        return NULL;
    struct geometry *from = params->carried_from;
    struct geometry *geometry = geometry_create(mesh, params->occlusion, &from, failure);
    if (!geometry ||
        !mesh_from_changes(&geometry->mesh, source, params, from ? &from->mesh : NULL, failure)) {
        geometry_release(geometry);
        return NULL;
    }
    geometry->bounds = geometry->mesh.source_box;
    geometry->host_bytes =
        common_bytes(geometry) + source->part_count * sizeof *source->parts +
        source->vertex_count * ((geometry->mesh.own_vertices ? sizeof *source->vertices : 0) +
                                (from ? 0 : sizeof *geometry->mesh.visibility));
    return geometry;
}

bool geometry_evaluate(const struct geometry *geometry, const struct style *style,
                       size_t max_points, struct strands *out, struct failure *failure)
{
    if (!geometry->groom.bundle_count)
        return fail(failure, FAILURE_INVALID, "only a groom has strands");
    return groom_export(&geometry->groom, geometry->asset->info.strands, style, max_points, out,
                        failure);
}
